// The FIFO's operations that can give up. Each does so only at its first P, before it has touched
// anything else, so giving up loses neither a word nor a permit.
import { semInc } from "../answer/operations.ts";
import { checkWord } from "../machine/check.ts";
import { checkInitialised, type Fifo } from "./fifo.ts";
import type { Ring } from "./ring.ts";
import { waitAtMost } from "./sem.ts";

/** 1 if the word was written, 0 if the FIFO stayed full. */
export function fifoTimedWr(f: Fifo, word: bigint, milliseconds: number): 0 | 1 {
  checkWord(word);
  const ring = knownRing(f);
  if (!waitAtMost(ring.free, f.machine, milliseconds)) return 0;
  ring.putWord(word);
  semInc(ring.filled);
  return 1;
}

/** The next word, or null if the FIFO stayed empty. */
export function fifoTimedRd(f: Fifo, milliseconds: number): bigint | null {
  const ring = knownRing(f);
  if (!waitAtMost(ring.filled, f.machine, milliseconds)) return null;
  const word = ring.getWord();
  semInc(ring.free);
  return word;
}

export function fifoTryWr(f: Fifo, word: bigint): 0 | 1 {
  return fifoTimedWr(f, word, 0);
}

export function fifoTryRd(f: Fifo): bigint | null {
  return fifoTimedRd(f, 0);
}

function knownRing(f: Fifo): Ring {
  checkInitialised(f);
  if (f.ring) return f.ring;
  throw new Error("the FIFO's Try and Timed forms need the fifo.ts that semlab ships");
}
