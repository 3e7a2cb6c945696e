// Many words at a time: one P, one copy under the mutex and one V move a whole run of slots. Batches
// and single words mix freely. A FIFO of unknown design gets its words one by one.
import { semStats } from "../answer/operations.ts";
import { show } from "../machine/check.ts";
import { checkInitialised, type Fifo, fifoRd, fifoWr } from "./fifo.ts";
import { incMany, waitMany } from "./permits.ts";

/** Writes all of `words`, in order. Other writers' words may fall between them. */
export function fifoWrMany(f: Fifo, words: BigUint64Array): void {
  checkArray("words", words);
  checkInitialised(f);
  const { ring, machine } = f;
  if (!ring) {
    for (const word of words) fifoWr(f, word);
    return;
  }
  // The launching thread cannot wait for free slots: refuse now, not with half the words written.
  if (!machine.isProcessor && semStats(ring.free).count < words.length) machine.sleeperNumber();
  for (let sent = 0; sent < words.length; ) {
    // Use whatever is free. Writers that each held out for all they need could deadlock.
    const count = waitMany(ring.free, words.length - sent);
    ring.put(words, sent, count);
    incMany(ring.filled, count);
    sent += count;
  }
}

/** Waits for at least one word, reads as many as are there and fit, and returns how many. */
export function fifoRdMany(f: Fifo, into: BigUint64Array): number {
  checkArray("into", into);
  if (into.length === 0) throw new RangeError("into must hold at least a word; got length 0");
  checkInitialised(f);
  const { ring } = f;
  if (!ring) {
    into[0] = fifoRd(f);
    return 1;
  }
  const count = waitMany(ring.filled, into.length);
  ring.get(into, count);
  incMany(ring.free, count);
  return count;
}

function checkArray(name: string, array: unknown): void {
  if (array instanceof BigUint64Array) return;
  throw new TypeError(`${name} must be a BigUint64Array; got ${show(array)}`);
}
