// `tas` is test-and-set: one atomic exchange on a shared 32-bit cell.
import type { Struct } from "../machine/struct.ts";

/** The cell is 0 while the lock is free, and 1 while it is held. */
export type Spinlock = Struct<{ cell: Int32Array }>;

/** Sets the lock and returns its previous value: 0 means that the caller now holds it. */
export function tas(lock: Spinlock): 0 | 1 {
  return lock.machine.exchange(lock.cell, 0, 1) as 0 | 1;
}
