// The operations that can give up. Each does so only at its first P, before it has touched
// anything else, so giving up loses neither a word nor a permit.
import { checkWord, show } from "../../machine/check.ts";
import type { Fifo } from "../fifo.ts";
import { type Sem, semInc } from "../sem.ts";
import { capacityOf, checkCounted, put, take } from "./contract.ts";
import { semWaitMany } from "./many.ts";

/** P with a time limit: 1 if it took a permit, 0 if the time ran out. */
export function semTimedWait(s: Sem, milliseconds: number): 0 | 1 {
  if (typeof milliseconds !== "number" || !(milliseconds >= 0)) {
    throw new RangeError(`milliseconds must be a number from 0 up; got ${show(milliseconds)}`);
  }
  return semWaitMany(s, 1, s.machine.deadlineIn(milliseconds)) as 0 | 1;
}

/** 1 if the word was written, 0 if the FIFO stayed full. */
export function fifoTimedWr(f: Fifo, word: bigint, milliseconds: number): 0 | 1 {
  checkWord(word);
  checkCounted(f);
  const capacity = capacityOf(f);
  if (semTimedWait(f.room, milliseconds) === 0) return 0;
  put(f, word, capacity);
  semInc(f.words);
  return 1;
}

/** The next word, or null if the FIFO stayed empty. */
export function fifoTimedRd(f: Fifo, milliseconds: number): bigint | null {
  checkCounted(f);
  const capacity = capacityOf(f);
  if (semTimedWait(f.words, milliseconds) === 0) return null;
  const word = take(f, capacity);
  semInc(f.room);
  return word;
}

export function fifoTryWr(f: Fifo, word: bigint): 0 | 1 {
  return fifoTimedWr(f, word, 0);
}

export function fifoTryRd(f: Fifo): bigint | null {
  return fifoTimedRd(f, 0);
}
