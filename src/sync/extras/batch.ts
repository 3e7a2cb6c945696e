// Many words at a time: one P, one copy under the mutex and one V move a whole run of slots.
// The invariants are those of fifo.ts, so batches and single words mix freely. A FIFO of another
// design gets its words one by one.
import { show } from "../../machine/check.ts";
import { type Fifo, fifoRd, fifoWr } from "../fifo.ts";
import { semInc, semStats, semTry } from "../sem.ts";
import { capacityOf, isRing, type RingFifo } from "./contract.ts";
import { semIncMany, semWaitMany } from "./many.ts";

/** Writes all of `words`, in order. Other writers' words may fall between them. */
export function fifoWrMany(f: Fifo, words: BigUint64Array): void {
  checkArray("words", words);
  if (isRing(f)) writeRuns(f, words);
  else for (const word of words) fifoWr(f, word);
}

/** Waits for at least one word, reads as many as are there and fit, and returns how many. */
export function fifoRdMany(f: Fifo, into: BigUint64Array): number {
  checkArray("into", into);
  if (into.length === 0) throw new RangeError("into must have room for a word; got length 0");
  if (isRing(f)) return readRun(f, into);
  into[0] = fifoRd(f);
  return 1;
}

function writeRuns(f: RingFifo, words: BigUint64Array): void {
  const capacity = capacityOf(f);
  const { machine } = f;
  // The launching thread cannot wait for room: refuse now, not with half the words written.
  if (!machine.isProcessor && semStats(f.room).count < words.length) machine.sleeperNumber();

  for (let sent = 0; sent < words.length; ) {
    // Take whatever room there is. Writers that each held out for all they need could deadlock.
    const count = semWaitMany(f.room, words.length - sent);
    for (let failures = 0; semTry(f.writing) === 0; failures++) machine.yieldCpu(f.tail, failures);
    const tail = f.tail[0];
    const straight = Math.min(count, capacity - tail);
    machine.copy(f.slots, tail, words, sent, straight);
    if (straight < count) machine.copy(f.slots, 0, words, sent + straight, count - straight);
    f.tail[0] = (tail + count) % capacity;
    semInc(f.writing);
    semIncMany(f.words, count);
    sent += count;
  }
}

function readRun(f: RingFifo, into: BigUint64Array): number {
  const capacity = capacityOf(f);
  const { machine } = f;
  const count = semWaitMany(f.words, into.length);
  for (let failures = 0; semTry(f.reading) === 0; failures++) machine.yieldCpu(f.head, failures);
  const head = f.head[0];
  const straight = Math.min(count, capacity - head);
  machine.copy(into, 0, f.slots, head, straight);
  if (straight < count) machine.copy(into, straight, f.slots, 0, count - straight);
  f.head[0] = (head + count) % capacity;
  semInc(f.reading);
  semIncMany(f.room, count);
  return count;
}

function checkArray(name: string, array: unknown): void {
  if (array instanceof BigUint64Array) return;
  throw new TypeError(`${name} must be a BigUint64Array; got ${show(array)}`);
}
