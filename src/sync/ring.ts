// What batch.ts and timed.ts know of the FIFO's insides. A rewritten fifo.ts need not have them.
import type { Machine } from "../machine/machine.ts";
import * as fifo from "./fifo.ts";
import type { Sem } from "./sem.ts";

/** A FIFO whose slots are counted by two semaphores. */
export interface Counted {
  readonly room: Sem;
  readonly words: Sem;
}

/** One that also has a mutex for each index. */
export interface Ring extends Counted {
  readonly machine: Machine;
  readonly writing: Sem;
  readonly reading: Sem;
  readonly tail: Int32Array;
  readonly head: Int32Array;
  readonly slots: BigUint64Array;
}

interface Halves {
  capacityOf(f: Counted): number;
  put(f: Counted, word: bigint, capacity: number): void;
  take(f: Counted, capacity: number): bigint;
}

export const { capacityOf, put, take } = fifo as object as Halves;
const hasHalves = [capacityOf, put, take].every(Boolean);

export function isCounted(f: object): f is Counted {
  return hasHalves && "room" in f && "words" in f;
}

export function isRing(f: object): f is Ring {
  const hasMutexes = "writing" in f && "reading" in f && "machine" in f;
  return hasMutexes && "tail" in f && "head" in f && "slots" in f && isCounted(f);
}
