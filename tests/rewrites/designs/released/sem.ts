// A semaphore is a count and a wait list under a spin lock. `semWait` retries for a moment. Then it
// masks wake-ups, tests the count, joins the list, unlocks and suspends. `semInc` empties the list
// and wakes everyone who was on it. For speed the count is kept in two parts; see `count.ts`.
//
// Invariants:
//   1. The wait list changes, and the count rises, only under `lock`. Nobody sleeps holding it.
//   2. A processor joins the list only at count 0, and every V wakes the whole list.
//   3. A wake-up is a hint, not a permit. The woken compete again, so a stray one is harmless.
import type { Region, SemStats } from "../api.d.ts";
import { checkWhole } from "../machine/check.ts";
import { type Machine, N_PROC, NEVER } from "../machine/machine.ts";
import { machineFor } from "../machine/region.ts";
import * as permits from "./count.ts";
import { SPINLOCK_BYTES, spinLock, spinlockAt, spinUnlock } from "./spinlock.ts";
import type { Spinlock } from "./tas.ts";

export const SEM_BYTES = 2 * SPINLOCK_BYTES;

export interface Sem extends Readonly<Record<"waiting" | "sleeps" | "wakeups", Int32Array>> {
  readonly kind: "semaphore";
  readonly machine: Machine;
  readonly lock: Spinlock;
  readonly count: permits.Count;
}

/** V's cache line has the lock, the wait list and the posted permits. P's has the stock. */
export function semAt(region: Region, offset = 0): Sem {
  const machine = machineFor("a semaphore", region, offset, SEM_BYTES);
  const lock = spinlockAt(region, offset);
  const waiting = machine.int32(offset + 4, 2); // one bit for each of the 64 processors
  const sleeps = machine.int32(offset + 12, 1);
  const wakeups = machine.int32(offset + 16, 1);
  const posted = machine.int32(offset + 20, 1);
  const stockLock = spinlockAt(region, offset + SPINLOCK_BYTES);
  const stock = machine.int32(offset + SPINLOCK_BYTES + 4, 1);
  const count = { lock, posted, stockLock, stock };
  return { kind: "semaphore", machine, lock, waiting, sleeps, wakeups, count };
}

export function semInit({ lock, waiting, sleeps, wakeups, count }: Sem, initial: number): void {
  checkWhole("count", initial, 0, permits.MAX);
  permits.set(count, initial);
  waiting[0] = waiting[1] = sleeps[0] = wakeups[0] = 0;
  spinUnlock(lock);
}

/** P without blocking: 1 if it took a permit, 0 if there was none. */
export function semTry(s: Sem): 0 | 1 {
  return permits.take(s.count, 1) > 0 ? 1 : 0;
}

/** P, asleep until it succeeds. */
export function semWait(s: Sem): void {
  for (let failures = 0; semTry(s) === 0; failures++) {
    // A permit is often a moment away, and a sleep costs as much as a hundred operations.
    if (s.machine.linger(failures)) continue;
    sleepIfZero(s, NEVER);
    failures = 0;
  }
}

export function sleepIfZero(s: Sem, deadline: number): void {
  const { machine, lock, waiting } = s;
  const me = machine.sleeperNumber();
  const half = me >> 5;
  const bit = 1 << (me & 31);
  // Mask before joining the list: a wake-up sent between the unlock and the suspend then stays
  // pending. wakeAll is the other half.
  machine.mask();
  spinLock(lock);
  // Test and join under one hold of the lock, so that no V can fall between them.
  if (permits.read(s.count) === 0) {
    waiting[half] |= bit;
    s.sleeps[0]++;
    spinUnlock(lock);
    machine.suspend(waiting, deadline);
    spinLock(lock);
    waiting[half] &= ~bit; // still set after a stray wake-up or a time-out
    s.wakeups[0]++;
  }
  spinUnlock(lock);
  machine.unmask();
}

/** V, waking every sleeper. */
export function semInc(s: Sem): void {
  spinLock(s.lock);
  const fits = permits.add(s.count, 1);
  unlockAndWakeAll(s);
  if (!fits) throw new RangeError(`semaphore overflow: the count cannot exceed ${permits.MAX}`);
}

function unlockAndWakeAll(s: Sem): void {
  if ((s.waiting[0] | s.waiting[1]) === 0) spinUnlock(s.lock);
  else wakeAll(s); // apart, so that the usual case is small enough for the JIT to inline
}

function wakeAll({ machine, lock, waiting }: Sem): void {
  const low = waiting[0];
  const high = waiting[1];
  waiting[0] = waiting[1] = 0;
  spinUnlock(lock);
  // Wake after unlocking, or the woken would only spin on our lock. Some may not be asleep yet;
  // their mask keeps the wake-up for them. sleepIfZero is the other half.
  for (let n = 0; n < N_PROC; n++) {
    if ((n < 32 ? low : high) & (1 << (n & 31))) machine.wake(n);
  }
}

/** A snapshot, taken without the lock so that it works even if a holder has died. */
export function semStats({ count, sleeps, wakeups }: Sem): SemStats {
  return { count: permits.read(count), sleeps: sleeps[0] >>> 0, wakeups: wakeups[0] >>> 0 };
}

// Not in the assignment: two short cuts for batches. See extras/contract.ts.
export function semTryMany(s: Sem, most: number): number {
  return permits.take(s.count, most);
}

export function semIncMany(s: Sem, amount: number): void {
  spinLock(s.lock);
  permits.add(s.count, amount);
  unlockAndWakeAll(s);
}
