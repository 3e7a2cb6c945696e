// `spinLock` repeats `tas` until it returns 0, pausing briefly and then yielding the CPU between
// attempts. `spinUnlock` is an atomic store.
import type { Region } from "../api.d.ts";
import { machineFor } from "../machine/region.ts";
import { type Spinlock, tas } from "./tas.ts";

/** Only the first four bytes are used. The rest keeps neighbours off the lock's cache line. */
export const SPINLOCK_BYTES = 128;

/** Zeroed memory is a free lock, so there is nothing to initialise. */
export function spinlockAt(region: Region, offset = 0): Spinlock {
  const machine = machineFor("a spin lock", region, offset, SPINLOCK_BYTES);
  return { kind: "spinlock", machine, cell: machine.int32(offset, 1) };
}

export function spinLock(lock: Spinlock): void {
  // The holder may be waiting for this very CPU, so give it up between attempts.
  for (let failures = 0; tas(lock) === 1; failures++) lock.machine.yieldCpu(lock.cell, failures);
}

export function spinUnlock(lock: Spinlock): void {
  // Atomic, so that the next holder sees all that was written under the lock.
  lock.machine.store(lock.cell, 0, 0);
}
