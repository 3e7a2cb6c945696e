/** The most virtual processors a run can have. They are numbered from 0. */
export const N_PROC = 64;

/** The deadline of a wait without a time limit. */
export const NEVER = Number.POSITIVE_INFINITY;

/**
 * All that one virtual processor can do to one region. `src/sync/` is written against this alone;
 * Workers, processes and the explorer each implement it.
 *
 * A wake-up behaves like a signal. Masked, it stays pending and ends the next `suspend` at once.
 * Unmasked, it is gone unless the processor is already asleep.
 */
export interface Machine {
  /** False on the launching thread, which has no number and cannot sleep. */
  readonly isProcessor: boolean;

  /** Views of shared memory. Indexing one is a plain load or store. */
  int32(offset: number, length: number): Int32Array;
  uint64(offset: number, length: number): BigUint64Array;
  /** The same as indexing a view from `uint64`, only faster. */
  loadWord(words: BigUint64Array, index: number): bigint;
  storeWord(words: BigUint64Array, index: number, word: bigint): void;
  /** Plain loads and stores of `count` words. */
  copy(to: BigUint64Array, toAt: number, from: BigUint64Array, fromAt: number, count: number): void;

  /** Atomic accesses. No plain access moves across either. */
  exchange(cells: Int32Array, index: number, value: number): number;
  store(cells: Int32Array, index: number, value: number): void;

  /** Gives up the CPU after failed attempts on `struct`, which is named for the watchdog. */
  yieldCpu(struct: Int32Array, failures: number): void;
  /** Waits a moment and returns true, or returns false if it is time to sleep. */
  linger(failures: number): boolean;
  /** Waits while another processor is adding to this count fast, for a millisecond at most. */
  letPileUp(permits: Int32Array): void;

  /** This processor's number, for a wait list. Throws on the launching thread. */
  sleeperNumber(): number;
  mask(): void;
  unmask(): void;
  /** Unmasks and sleeps in one step, until a wake-up or the deadline; then restores the mask. */
  suspend(struct: Int32Array, deadline: number): void;
  wake(procnum: number): void;

  deadlineIn(milliseconds: number): number;
  isPast(deadline: number): boolean;
}
