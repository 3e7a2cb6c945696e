// The package's types, and all that it promises. scripts/check-api.ts holds index.ts to them.
/// <reference lib="esnext.disposable" />

export type BackendName = "workers" | "processes";

export interface RegionOptions {
  /** `"workers"` unless given. */
  backend?: BackendName;
}

export interface Region extends Disposable {
  readonly backend: BackendName;
  /** Shared with every processor, and the caller's from first byte to last. */
  readonly buffer: ArrayBufferLike;
  /** Frees the memory. Throws while processors run; does nothing in a task or a second time. */
  release(): void;
}

export interface RunOptions {
  /** From 1 to `N_PROC`. */
  count: number;
  /** A module whose default export is called as `(region, args)` on each processor. */
  task: URL | string;
  /** Any JSON value. */
  args?: unknown;
  /** Aborting stops every processor and rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface Spinlock {
  readonly kind: "spinlock";
}
export interface Sem {
  readonly kind: "semaphore";
}
export interface Fifo {
  readonly kind: "fifo";
}

export interface SemStats {
  count: number;
  /** How often a processor went to sleep, and how often one woke. Both wrap at 2^32. */
  sleeps: number;
  wakeups: number;
}

export const N_PROC: 64;
export const MYFIFO_BUFSIZ: 4096;
export const SPINLOCK_BYTES: number;
export const SEM_BYTES: number;

/** Zeroed shared memory. Structs may start at any multiple of 128. */
export function createRegion(bytes: number, options?: RegionOptions): Region;
/**
 * Starts the processors together and resolves to their JSON return values, in order. If one throws
 * or dies, stops the rest and rejects with an error that names it.
 */
export function runProcessors<T = unknown>(region: Region, options: RunOptions): Promise<T[]>;
/** This processor's number, from 0. Throws outside a task. */
export function myProcnum(): number;

export function spinlockAt(region: Region, offset?: number): Spinlock;
/** Sets the lock and returns its previous value: 0 means the caller now holds it. */
export function tas(lock: Spinlock): 0 | 1;
export function spinLock(lock: Spinlock): void;
export function spinUnlock(lock: Spinlock): void;

export function semAt(region: Region, offset?: number): Sem;
export function semInit(s: Sem, count: number): void;
/** P: 1 if it took a permit, 0 if that would block. */
export function semTry(s: Sem): 0 | 1;
/** P, asleep until it succeeds. */
export function semWait(s: Sem): void;
/** P: 1 if it took a permit, 0 if the time ran out. */
export function semTimedWait(s: Sem, milliseconds: number): 0 | 1;
/** V, waking every sleeper. */
export function semInc(s: Sem): void;
/** Exact while no operation is under way. */
export function semStats(s: Sem): SemStats;

/** The bytes a FIFO of this capacity needs: a multiple of 128. */
export function fifoBytes(capacity?: number): number;
export function fifoAt(region: Region, offset?: number): Fifo;
export function fifoInit(f: Fifo, capacity?: number): void;
/** Writes a word from 0 to 2^64-1, asleep while the FIFO is full. */
export function fifoWr(f: Fifo, word: bigint): void;
/** Reads the next word, asleep while the FIFO is empty. */
export function fifoRd(f: Fifo): bigint;
/** 1 if the word was written, 0 if the FIFO is full. */
export function fifoTryWr(f: Fifo, word: bigint): 0 | 1;
/** The next word, or null if the FIFO is empty. */
export function fifoTryRd(f: Fifo): bigint | null;
/** 1 if the word was written, 0 if the time ran out. */
export function fifoTimedWr(f: Fifo, word: bigint, milliseconds: number): 0 | 1;
/** The next word, or null if the time ran out. */
export function fifoTimedRd(f: Fifo, milliseconds: number): bigint | null;
/** Writes all the words, in order. Other writers' words may fall between them. */
export function fifoWrMany(f: Fifo, words: BigUint64Array): void;
/** Waits for at least one word, reads as many as are there and fit, and returns how many. */
export function fifoRdMany(f: Fifo, into: BigUint64Array): number;
