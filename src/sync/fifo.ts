// The FIFO is a circular buffer of 64-bit words for many writers and many readers, on four
// semaphores and nothing else. Writers sleep on `free` and readers on `filled`. `writing` and
// `reading` serve as spin locks, and are held only while one word is copied.
//
// Invariants:
//   1. A permit of `free` stands for a free slot, and a permit of `filled` for a filled one.
//   2. `tail` and its slot change only under `writing`, and `head` only under `reading`. Writers
//      and readers need no common mutex: by 1, they never use the same slot at once.
//   3. Nobody sleeps while holding a mutex, so the others can spin on it.
import { flexibleUint64, int32, nested, onNewLine, struct } from "../machine/struct.ts";
import { SEM_BYTES, semAt, semInc, semInit, semTry, semWait } from "./sem.ts";

export const MYFIFO_BUFSIZ = 4096;

const semaphore = nested(semAt, SEM_BYTES);
const fifo = struct("fifo", {
  free: semaphore,
  filled: semaphore,
  writing: onNewLine(semaphore),
  tail: int32(), // the next slot to write
  reading: onNewLine(semaphore),
  head: int32(), // the next slot to read
  capacity: onNewLine(int32()),
  slots: flexibleUint64(),
});
export const fifoAt = fifo.at;
export type Fifo = ReturnType<typeof fifoAt>;

export function fifoBytes(capacity = MYFIFO_BUFSIZ): number {
  return fifo.bytesWith(capacity);
}

export function fifoInit(f: Fifo, capacity = MYFIFO_BUFSIZ): void {
  semInit(f.free, capacity);
  semInit(f.filled, 0);
  semInit(f.writing, 1);
  semInit(f.reading, 1);
  f.tail[0] = f.head[0] = 0;
  f.capacity[0] = capacity;
}

export function fifoWr(f: Fifo, word: bigint): void {
  semWait(f.free);
  for (let failures = 0; semTry(f.writing) === 0; failures++) f.machine.yieldCpu(f.tail, failures);
  const tail = f.tail[0];
  f.slots[tail] = word;
  f.tail[0] = (tail + 1) % f.capacity[0];
  semInc(f.writing);
  semInc(f.filled);
}

export function fifoRd(f: Fifo): bigint {
  semWait(f.filled);
  for (let failures = 0; semTry(f.reading) === 0; failures++) f.machine.yieldCpu(f.head, failures);
  const head = f.head[0];
  const word = f.slots[head];
  f.head[0] = (head + 1) % f.capacity[0];
  semInc(f.reading);
  semInc(f.free);
  return word;
}
