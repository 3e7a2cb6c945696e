// What batches and time-outs ask of sem.ts and fifo.ts, either of which a user may rewrite. Beyond the
// assignment's operations, each file may export one set of short cuts. The type checker accepts all
// of a set or none of it, so renaming one short cut is an error, and not a silent slow-down.
import type { Machine } from "../../machine/machine.ts";
import * as fifo from "../fifo.ts";
import * as sem from "../sem.ts";

type Sem = ReturnType<typeof sem.semAt>;
type Fifo = ReturnType<typeof fifo.fifoAt>;
type AllOrNone<T> = T | { readonly [Name in keyof T]?: undefined };

interface SemShortCuts {
  /** Takes as many permits as there are, up to `most`, and returns how many. */
  semTryMany(s: Sem, most: number): number;
  semIncMany(s: Sem, permits: number): void;
  /** Returns once it is worth trying again, and by the deadline at the latest. */
  sleepIfZero(s: Sem, deadline: number): void;
}

/** The parts of a write and a read that come between the P and the V. */
interface FifoShortCuts {
  capacityOf(f: Fifo): number;
  put(f: Fifo, word: bigint, capacity: number): void;
  take(f: Fifo, capacity: number): bigint;
}

/** The Try and Timed forms need a FIFO whose slots are counted by two semaphores. */
interface Counted {
  readonly room: Sem;
  readonly words: Sem;
}

/** Fast batches need one that also has a mutex for each index. */
interface Ring extends Counted {
  readonly machine: Machine;
  readonly writing: Sem;
  readonly reading: Sem;
  readonly tail: Int32Array;
  readonly head: Int32Array;
  readonly slots: BigUint64Array;
}

export const semExports: { semTry: unknown } & AllOrNone<SemShortCuts> = sem;
const fifoExports: { fifoWr: unknown } & AllOrNone<FifoShortCuts> = fifo;

/** Null if fifo.ts does not export them all. */
const fifoShortCuts =
  fifoExports.capacityOf !== undefined &&
  fifoExports.put !== undefined &&
  fifoExports.take !== undefined
    ? fifoExports
    : null;

type CountedFifo = Fifo & Counted;
export type RingFifo = Fifo & Ring;

function isCounted(f: Fifo): f is CountedFifo {
  return fifoShortCuts !== null && "room" in f && "words" in f;
}

export function isRing(f: Fifo): f is RingFifo {
  const hasMutexes = "writing" in f && "reading" in f && "machine" in f;
  return hasMutexes && "tail" in f && "head" in f && "slots" in f && isCounted(f);
}

function missing(): never {
  throw new Error("Try and Timed need room, words, put, take and capacityOf from fifo.ts");
}

/** For a FIFO that has passed `checkCounted` or `isRing`. */
export const { capacityOf, put, take }: FifoShortCuts = fifoShortCuts ?? {
  capacityOf: missing,
  put: missing,
  take: missing,
};

export function checkCounted(f: Fifo): asserts f is CountedFifo {
  if (!isCounted(f)) missing();
}
