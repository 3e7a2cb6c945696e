// A semaphore is a count of permits and a wait list, under one spin lock. A processor that finds no
// permit masks wake-ups, joins the list, unlocks and sleeps. `semInc` wakes everyone on the list.
//
// Invariants:
//   1. The count and the wait list change only under the lock. Nobody sleeps while holding it.
//   2. A processor joins the list only at count 0, and every `semInc` wakes the whole list.
//   3. A wake-up is a hint, not a permit. The woken compete again, so a stray one is harmless.
import type { SemStats } from "../api.d.ts";
import { N_PROC, NEVER } from "../machine/machine.ts";
import { int32, nested, processorSet, statistic, struct } from "../machine/struct.ts";
import { SPINLOCK_BYTES, spinLock, spinlockAt, spinUnlock } from "./spinlock.ts";

export const { at: semAt, bytes: SEM_BYTES } = struct("semaphore", {
  lock: nested(spinlockAt, SPINLOCK_BYTES),
  count: int32(),
  waiting: processorSet(), // processor n is bit n % 32 of cell n / 32
  sleeps: statistic(),
  wakeups: statistic(),
});
export type Sem = ReturnType<typeof semAt>;

export function semInit(s: Sem, count: number): void {
  s.count[0] = count;
  s.waiting[0] = s.waiting[1] = s.sleeps[0] = s.wakeups[0] = 0;
  spinUnlock(s.lock);
}

/** P without blocking: 1 if it took a permit, 0 if there was none. */
export function semTry(s: Sem): 0 | 1 {
  spinLock(s.lock);
  const count = s.count[0];
  if (count > 0) s.count[0] = count - 1;
  spinUnlock(s.lock);
  return count > 0 ? 1 : 0;
}

/** P, asleep until it succeeds. */
export function semWait(s: Sem): void {
  for (let failures = 0; semTry(s) === 0; failures++) {
    // A permit is often a moment away, and a sleep costs as much as a hundred operations.
    if (s.machine.linger(failures)) continue;
    sleepIfZero(s);
    failures = 0;
  }
}

function sleepIfZero(s: Sem): void {
  const me = s.machine.sleeperNumber();
  const bit = 1 << (me % 32);
  // Mask before joining the list: a wake-up sent between the unlock and the suspend then stays
  // pending. wakeAll is the other half.
  s.machine.mask();
  spinLock(s.lock);
  // Test and join under one hold of the lock, so that no semInc can fall between them.
  if (s.count[0] === 0) {
    s.waiting[me >> 5] |= bit;
    s.sleeps[0]++;
    spinUnlock(s.lock);
    s.machine.suspend(s.waiting, NEVER);
    spinLock(s.lock);
    s.waiting[me >> 5] &= ~bit; // still set after a stray wake-up
    s.wakeups[0]++;
  }
  spinUnlock(s.lock);
  s.machine.unmask();
}

/** V, waking every sleeper. */
export function semInc(s: Sem): void {
  spinLock(s.lock);
  s.count[0]++;
  const low = s.waiting[0];
  const high = s.waiting[1];
  s.waiting[0] = s.waiting[1] = 0;
  spinUnlock(s.lock);
  // Wake after unlocking, or the woken would only spin on this lock.
  if (low !== 0 || high !== 0) wakeAll(s, low, high);
}

/** Some may not be asleep yet. Their mask keeps the wake-up for them; see sleepIfZero. */
function wakeAll(s: Sem, low: number, high: number): void {
  for (let n = 0; n < N_PROC; n++) {
    if ((n < 32 ? low : high) & (1 << (n % 32))) s.machine.wake(n);
  }
}

/** Read without the lock, so that it works even if a holder has died. */
export function semStats(s: Sem): SemStats {
  return { count: s.count[0], sleeps: s.sleeps[0] >>> 0, wakeups: s.wakeups[0] >>> 0 };
}
