import type { Machine } from "../machine/machine.ts";

/** One shared 32-bit cell: 0 is free, 1 is taken. */
export interface Spinlock {
  readonly kind: "spinlock";
  readonly machine: Machine;
  readonly cell: Int32Array;
}

/** Test and set, in one atomic exchange. Returns the previous value: 0 means the lock is ours. */
export function tas(lock: Spinlock): 0 | 1 {
  return lock.machine.exchange(lock.cell, 0, 1) as 0 | 1;
}
