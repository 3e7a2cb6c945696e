// The FIFO is a circular buffer of 64-bit words for many writers and many readers, on four
// semaphores and nothing else. Writers sleep on `room` and readers on `words`. `writing` and
// `reading` are mutexes, taken by a loop on `semTry` and held only while one word is copied.
//
// Invariants:
//   1. A permit of `room` is a free slot, and a permit of `words` is a filled one.
//   2. `tail` and the slot it names change only under `writing`; `head` only under `reading`.
//      Writers and readers need no common mutex: by 1, they never hold the same slot.
//   3. Nobody sleeps while holding a mutex, so the mutexes can spin.
import type { Region } from "../api.d.ts";
import { checkWhole, checkWord } from "../machine/check.ts";
import type { Machine } from "../machine/machine.ts";
import { machineFor } from "../machine/region.ts";
import { SEM_BYTES, type Sem, semAt, semInc, semInit, semTry, semWait } from "./sem.ts";

export const MYFIFO_BUFSIZ = 4096;
const MAX_CAPACITY = 2 ** 26;
const HEADER_BYTES = 7 * SEM_BYTES;

export interface Fifo extends Readonly<Record<"room" | "words" | "writing" | "reading", Sem>> {
  readonly kind: "fifo";
  readonly machine: Machine;
  readonly capacity: Int32Array; // 0 until fifoInit
  readonly tail: Int32Array; // the next slot to write
  readonly head: Int32Array; // the next slot to read
  readonly slots: BigUint64Array; // runs to the region's end, since the capacity is not yet known
}

export function fifoBytes(capacity = MYFIFO_BUFSIZ): number {
  checkWhole("capacity", capacity, 1, MAX_CAPACITY);
  return HEADER_BYTES + Math.ceil((capacity * 8) / SEM_BYTES) * SEM_BYTES;
}

export function fifoAt(region: Region, offset = 0): Fifo {
  const machine = machineFor("a FIFO", region, offset, fifoBytes(1));
  const at = (member: number): number => offset + member * SEM_BYTES; // no two share a cache line
  return {
    kind: "fifo",
    machine,
    room: semAt(region, at(0)),
    words: semAt(region, at(1)),
    writing: semAt(region, at(2)),
    reading: semAt(region, at(3)),
    capacity: machine.int32(at(4), 1),
    tail: machine.int32(at(5), 1),
    head: machine.int32(at(6), 1),
    slots: machine.uint64(at(7), Math.floor((region.buffer.byteLength - at(7)) / 8)),
  };
}

export function fifoInit(f: Fifo, capacity = MYFIFO_BUFSIZ): void {
  const [needs, has] = [fifoBytes(capacity), HEADER_BYTES + f.slots.length * 8];
  if (needs > has) {
    throw new RangeError(`region too small: ${capacity} slots need ${needs} bytes; it has ${has}`);
  }
  semInit(f.room, capacity);
  semInit(f.words, 0);
  semInit(f.writing, 1);
  semInit(f.reading, 1);
  f.tail[0] = f.head[0] = 0;
  f.capacity[0] = capacity;
}

export function fifoWr(f: Fifo, word: bigint): void {
  checkWord(word);
  const capacity = capacityOf(f);
  semWait(f.room);
  put(f, word, capacity);
  semInc(f.words);
}

export function fifoRd(f: Fifo): bigint {
  const capacity = capacityOf(f);
  semWait(f.words);
  const word = take(f, capacity);
  semInc(f.room);
  return word;
}

/** The caller holds a permit of `room`. */
export function put(f: Fifo, word: bigint, capacity: number): void {
  for (let failures = 0; semTry(f.writing) === 0; failures++) f.machine.yieldCpu(f.tail, failures);
  const tail = f.tail[0];
  f.slots[tail] = word;
  f.tail[0] = (tail + 1) % capacity;
  semInc(f.writing);
}

/** The caller holds a permit of `words`. */
export function take(f: Fifo, capacity: number): bigint {
  for (let failures = 0; semTry(f.reading) === 0; failures++) f.machine.yieldCpu(f.head, failures);
  const head = f.head[0];
  const word = f.slots[head];
  f.head[0] = (head + 1) % capacity;
  semInc(f.reading);
  return word;
}

export function capacityOf(f: Fifo): number {
  const capacity = f.capacity[0];
  if (capacity === 0) throw new Error("the FIFO is used before fifoInit");
  return capacity;
}
