// A circular buffer of 64-bit words for many writers and many readers, on semaphores alone.
//
// Invariants:
//   1. A permit of `room` is a free slot, and a permit of `words` is a filled one.
//   2. TAIL and the slot it names change only under `writing`; HEAD only under `reading`.
//      Writers and readers need no common mutex: by 1, they never hold the same slot.
//   3. Nobody sleeps while holding a mutex, so the mutexes can spin.
import type { Region } from "../api.d.ts";
import { checkWhole, show } from "../machine/check.ts";
import { machineFor } from "../machine/region.ts";
import { SEM_BYTES, type Sem, semAt, semInc, semInit, semSpin, semWait } from "./sem.ts";

export const MYFIFO_BUFSIZ = 4096;
export const MAX_CAPACITY = 2 ** 26;
const MAX_WORD = 2n ** 64n - 1n;

// The struct: these seven, SEM_BYTES apart so that no two share a cache line, then the slots.
export const MEMBERS = ["room", "words", "writing", "reading", "capacity", "tail", "head"] as const;
const HEADER_BYTES = MEMBERS.length * SEM_BYTES;

export interface Fifo extends Readonly<Record<"room" | "words" | "writing" | "reading", Sem>> {
  readonly kind: "fifo";
  readonly capacity: Int32Array; // [0] is 0 until fifoInit
  readonly tail: Int32Array; // [0] is the next slot to write
  readonly head: Int32Array; // [0] is the next slot to read
  readonly slots: BigUint64Array; // runs to the region's end, since the capacity is not yet known
}

export function fifoBytes(capacity = MYFIFO_BUFSIZ): number {
  checkWhole("capacity", capacity, 1, MAX_CAPACITY);
  return HEADER_BYTES + Math.ceil((capacity * 8) / SEM_BYTES) * SEM_BYTES;
}

export function fifoAt(region: Region, offset = 0): Fifo {
  const machine = machineFor("a FIFO", region, offset, fifoBytes(1));
  const starts = MEMBERS.map((_, n) => offset + n * SEM_BYTES);
  const [room, words, writing, reading] = starts.slice(0, 4).map((at) => semAt(region, at));
  const [capacity, tail, head] = starts.slice(4).map((at) => machine.int32(at, 1));
  const first = offset + HEADER_BYTES;
  const slots = machine.uint64(first, Math.floor((region.buffer.byteLength - first) / 8));
  return { kind: "fifo", room, words, writing, reading, capacity, tail, head, slots };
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
  semSpin(f.writing);
  const tail = f.tail[0];
  f.slots[tail] = word;
  f.tail[0] = (tail + 1) % capacity;
  semInc(f.writing);
}

/** The caller holds a permit of `words`. */
export function take(f: Fifo, capacity: number): bigint {
  semSpin(f.reading);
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

export function checkWord(word: bigint): void {
  if (typeof word === "bigint" && word >= 0n && word <= MAX_WORD) return;
  throw new RangeError(`a word must be a bigint from 0 to 2^64-1; got ${show(word)}`);
}
