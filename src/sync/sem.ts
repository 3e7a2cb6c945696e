// A counting semaphore, built on the spin lock and the machine's sleep and wake.
//
// V posts its permits in one place. P draws from a stock in another, and moves the posted permits
// over when the stock runs out. A producer and a consumer so keep to a cache line each.
//
// Invariants:
//   1. The count is POSTED + STOCK. STOCK changes under `stockLock`, all else under `lock`.
//      STOCK grows only under both, taken in that order. Nobody sleeps while holding either.
//   2. Whenever the count is above 0 the wait list is empty: a processor joins it only at
//      count 0, and every V empties it and wakes everyone who was on it.
//   3. A wake-up is a hint, not a permit. The woken processor competes for one again, so a
//      stray wake-up is harmless.
import type { Region, SemStats } from "../api.d.ts";
import { checkWhole } from "../machine/check.ts";
import { type Machine, NEVER } from "../machine/machine.ts";
import { machineFor } from "../machine/region.ts";
import { SPINLOCK_BYTES, spinLock, spinlockAt, spinUnlock } from "./spinlock.ts";
import type { Spinlock } from "./tas.ts";

// The struct, in 32-bit fields. Each of its two cache lines begins with its spin lock.
export const POSTED = 1;
export const WAITING = 2; // and 3: the wait list, one bit for each of the 64 processors
export const SLEEPS = 4;
export const WAKEUPS = 5;
export const STOCK = SPINLOCK_BYTES / 4 + 1;
export const SEM_BYTES = 2 * SPINLOCK_BYTES;

const MAX_COUNT = 2 ** 31 - 1;
const MAX_STOCK = 2 ** 29; // so that V need not look at the stock until the count is huge

export interface Sem {
  readonly kind: "semaphore";
  readonly machine: Machine;
  readonly lock: Spinlock;
  readonly stockLock: Spinlock;
  readonly field: Int32Array;
}

export function semAt(region: Region, offset = 0): Sem {
  const machine = machineFor("a semaphore", region, offset, SEM_BYTES);
  const lock = spinlockAt(region, offset);
  const stockLock = spinlockAt(region, offset + SPINLOCK_BYTES);
  return { kind: "semaphore", machine, lock, stockLock, field: machine.int32(offset, STOCK + 1) };
}

export function semInit({ lock, stockLock, field }: Sem, count: number): void {
  checkWhole("count", count, 0, MAX_COUNT);
  field[POSTED] = count;
  field[STOCK] = field[WAITING] = field[WAITING + 1] = field[SLEEPS] = field[WAKEUPS] = 0;
  spinUnlock(lock);
  spinUnlock(stockLock);
}

/** P without blocking: 1 if it took a permit, 0 if there was none. */
export function semTry(s: Sem): 0 | 1 {
  return semTryMany(s, 1) as 0 | 1;
}

/** P, asleep until it succeeds. */
export function semWait(s: Sem): void {
  semWaitMany(s, 1, NEVER);
}

/** V, waking every sleeper. */
export function semInc(s: Sem): void {
  semIncMany(s, 1);
}

/** P for a mutex that is held only briefly: it spins and never sleeps. Use no other P on it. */
export function semSpin({ machine, lock, field }: Sem): void {
  // A lone permit is not worth stocking, so this takes it straight from where V posts it.
  for (let failures = 0; ; failures++) {
    spinLock(lock);
    const posted = field[POSTED];
    if (posted > 0) field[POSTED] = posted - 1;
    spinUnlock(lock);
    if (posted > 0) return;
    machine.yieldCpu(field, failures);
  }
}

/** A snapshot, taken without the locks so that it works even if a holder has died. */
export function semStats({ field }: Sem): SemStats {
  const count = field[STOCK] + field[POSTED];
  return { count, sleeps: field[SLEEPS] >>> 0, wakeups: field[WAKEUPS] >>> 0 };
}

/** Takes from 1 to `most` permits and returns how many, or 0 once the deadline has passed. */
export function semWaitMany(s: Sem, most: number, deadline: number): number {
  for (let failures = 0; ; failures++) {
    const taken = semTryMany(s, most);
    if (taken > 0 || s.machine.isPast(deadline)) return taken;
    // A permit is often a moment away, and a sleep costs as much as a hundred operations.
    if (s.machine.linger(failures)) continue;
    sleepIfZero(s, deadline);
    failures = 0;
  }
}

export function semIncMany({ machine, lock, field }: Sem, permits: number): void {
  spinLock(lock);
  const posted = field[POSTED] + permits;
  if (posted > MAX_COUNT - MAX_STOCK && posted + field[STOCK] > MAX_COUNT) {
    spinUnlock(lock);
    throw new RangeError(`semaphore overflow: the count cannot exceed ${MAX_COUNT}`);
  }
  field[POSTED] = posted;
  const low = field[WAITING];
  const high = field[WAITING + 1];
  if (low !== 0 || high !== 0) field[WAITING] = field[WAITING + 1] = 0;
  spinUnlock(lock);
  // Wake after unlocking, or the woken would only spin on our lock. Some may not be asleep yet;
  // their mask keeps the wake-up for them. sleepIfZero is the other half.
  if (low !== 0) wakeAll(machine, low, 0);
  if (high !== 0) wakeAll(machine, high, 32);
}

function semTryMany({ lock, stockLock, field }: Sem, most: number): number {
  spinLock(stockLock);
  let stock = field[STOCK];
  if (stock < most) {
    spinLock(lock);
    const posted = field[POSTED];
    const moved = Math.min(posted, MAX_STOCK - stock);
    field[POSTED] = posted - moved;
    field[STOCK] = stock += moved;
    spinUnlock(lock);
  }
  const taken = Math.min(stock, most);
  field[STOCK] = stock - taken;
  spinUnlock(stockLock);
  return taken;
}

function sleepIfZero({ machine, lock, field }: Sem, deadline: number): void {
  const me = machine.sleeperNumber();
  const half = WAITING + (me >> 5);
  const bit = 1 << (me & 31);
  // Mask before joining the list: a wake-up sent between the unlock and the suspend then stays
  // pending. semIncMany is the other half.
  machine.mask();
  spinLock(lock);
  // Test and join under one hold of the lock. The count cannot rise meanwhile, by invariant 1.
  if (field[POSTED] === 0 && field[STOCK] === 0) {
    field[half] |= bit;
    field[SLEEPS]++;
    spinUnlock(lock);
    machine.suspend(field, deadline);
    spinLock(lock);
    field[half] &= ~bit; // still set after a stray wake-up or a time-out
    field[WAKEUPS]++;
  }
  spinUnlock(lock);
  machine.unmask();
}

function wakeAll(machine: Machine, bits: number, first: number): void {
  for (let n = 0; n < 32; n++) if (bits & (1 << n)) machine.wake(first + n);
}
