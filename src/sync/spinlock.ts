// `spinLock` repeats `tas` until it returns 0, and gives up the CPU between attempts. `spinUnlock`
// is an atomic store. Zeroed memory is a free lock, so there is nothing to initialise.
import { int32, struct } from "../machine/struct.ts";
import { type Spinlock, tas } from "./tas.ts";

export const { at: spinlockAt, bytes: SPINLOCK_BYTES } = struct("spinlock", { cell: int32() });

export function spinLock(lock: Spinlock): void {
  // The holder may be waiting for this very CPU, so give it up between attempts.
  for (let failures = 0; tas(lock) === 1; failures++) lock.machine.yieldCpu(lock.cell, failures);
}

export function spinUnlock(lock: Spinlock): void {
  // Atomic, so that the next holder sees all that was written under the lock.
  lock.machine.store(lock.cell, 0, 0);
}
