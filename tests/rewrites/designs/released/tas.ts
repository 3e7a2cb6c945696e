// `tas` is test-and-set: one atomic exchange on a shared 32-bit cell.
import type { Machine } from "../machine/machine.ts";

export interface Spinlock {
  readonly kind: "spinlock";
  readonly machine: Machine;
  readonly cell: Int32Array; // 0 is free, 1 is taken
}

/** Sets the lock and returns its previous value: 0 means the lock is ours. */
export function tas(lock: Spinlock): 0 | 1 {
  return lock.machine.exchange(lock.cell, 0, 1) as 0 | 1;
}
