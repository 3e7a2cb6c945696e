// A FIFO of fixed size. Each end has a mutex that sleeps, and a counter that is masked to give a slot.
import { int32, nested, struct, uint64 } from "../machine/struct.ts";
import { SEM_BYTES, semAt, semInc, semInit, semWait } from "./sem.ts";

export const MYFIFO_BUFSIZ = 1 << 10;

const sem = nested(semAt, SEM_BYTES);
const end = struct("end", { ready: sem, mutex: sem, passed: int32() });
const fifo = struct("fifo", { input: end, output: end, slots: uint64(MYFIFO_BUFSIZ) });
export const fifoAt = fifo.at;
export const fifoBytes = (): number => fifo.bytes;

type End = ReturnType<typeof end.at>;
type Fifo = ReturnType<typeof fifoAt>;

export function fifoInit({ input, output }: Fifo): void {
  semInit(input.ready, MYFIFO_BUFSIZ);
  semInit(output.ready, 0);
  for (const { mutex } of [input, output]) semInit(mutex, 1);
}

function atEnd<T>(here: End, other: End, use: (slot: number) => T): T {
  semWait(here.ready);
  semWait(here.mutex);
  const result = use(here.passed[0]++ & (MYFIFO_BUFSIZ - 1));
  semInc(here.mutex);
  semInc(other.ready);
  return result;
}

export function fifoWr(f: Fifo, word: bigint): void {
  atEnd(f.input, f.output, (slot) => f.slots.set([word], slot));
}

export function fifoRd(f: Fifo): bigint {
  return atEnd(f.output, f.input, (slot) => f.slots[slot]);
}
