// Test and test-and-set: a waiter only reads the lock until it looks free, and backs off meanwhile.
import { int32, struct } from "../machine/struct.ts";
import { pause } from "./pause.ts";
import { type Spinlock, tas } from "./tas.ts";

const spinlock = struct("spinlock", { cell: int32() });
export const spinlockAt = spinlock.at;
export const SPINLOCK_BYTES = spinlock.bytes;

export function spinLock(lock: Spinlock): void {
  let misses = 0;
  do {
    while (Atomics.load(lock.cell, 0) !== 0) pause(lock, misses++);
  } while (tas(lock) !== 0);
}

export function spinUnlock(lock: Spinlock): void {
  lock.machine.store(lock.cell, 0, 0);
}
