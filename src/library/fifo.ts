// The package's FIFO: that of src/sync/, with its arguments checked. While fifo.ts is the shipped one,
// a word goes through ring.ts, which does the same faster.
import * as answer from "../answer/operations.ts";
import type { Region } from "../api.d.ts";
import { checkWhole, checkWord } from "../machine/check.ts";
import type { Machine } from "../machine/machine.ts";
import { aligned } from "../machine/region.ts";
import { checkPlace, type Handle } from "./handle.ts";
import { type Ring, ringOf, ShippedRing } from "./ring.ts";

export interface Fifo extends Handle<"fifo", answer.Fifo> {
  /** From its start to the region's end. */
  readonly bytes: number;
  readonly ring: Ring | undefined;
}

export const MYFIFO_BUFSIZ = answer.MYFIFO_BUFSIZ as 4096;
const MAX_CAPACITY = 2 ** 26;

export function fifoBytes(capacity: number = MYFIFO_BUFSIZ): number {
  checkWhole("capacity", capacity, 1, MAX_CAPACITY);
  return aligned(answer.fifoBytes(capacity));
}

export function fifoAt(region: Region, offset = 0): Fifo {
  const machine = checkPlace("a FIFO", region, offset, fifoBytes(1));
  return fifoHandle(answer.fifoAt(region, offset), machine, region.buffer.byteLength - offset);
}

export function fifoHandle(struct: answer.Fifo, machine: Machine, bytes: number): Fifo {
  return { kind: "fifo", machine, struct, bytes, ring: ringOf(struct, machine) };
}

export function fifoInit(f: Fifo, capacity: number = MYFIFO_BUFSIZ): void {
  const needs = fifoBytes(capacity);
  if (needs > f.bytes) {
    throw new RangeError(
      `region too small: ${capacity} slots need ${needs} bytes; it has ${f.bytes}`,
    );
  }
  answer.fifoInit(f.struct, capacity);
}

export function fifoWr(f: Fifo, word: bigint): void {
  checkWord(word);
  checkInitialised(f);
  if (f.ring instanceof ShippedRing) f.ring.write(word);
  else answer.fifoWr(f.struct, word);
}

export function fifoRd(f: Fifo): bigint {
  checkInitialised(f);
  return f.ring instanceof ShippedRing ? f.ring.read() : answer.fifoRd(f.struct);
}

export function checkInitialised({ ring }: Fifo): void {
  if (ring?.capacity() === 0) throw new Error("the FIFO is used before fifoInit");
}
