// Copyright (c) 2026 A. Student. MIT licence.

// The sleepers form a linked list, threaded through an array that has one entry for each processor:
//
// ```
// first -> next[first] -> ... -> END
// ```
//
// An entry of a processor that is not on the list holds `ABSENT`.
import { N_PROC, NEVER } from "../machine/machine.ts";
import { myProcnum } from "../machine/processor.ts";
import { int32, nested, struct } from "../machine/struct.ts";
import * as spin from "./spinlock.ts";

const END = -1;
const ABSENT = -2;

export const { at: semAt, bytes: SEM_BYTES } = struct("semaphore", {
  guard: nested(spin.spinlockAt, spin.SPINLOCK_BYTES),
  value: int32(),
  first: int32(),
  next: int32(N_PROC),
});
export type Sem = ReturnType<typeof semAt>;

export const semInit = (s: Sem, count: number): void => {
  s.value[0] = count;
  s.first[0] = END;
  s.next.fill(ABSENT);
};

function decrement(s: Sem): boolean {
  if (s.value[0] === 0) return false;
  s.value[0] -= 1;
  return true;
}

export const semTry = (s: Sem): number => {
  spin.spinLock(s.guard);
  try {
    return Number(decrement(s));
  } finally {
    spin.spinUnlock(s.guard);
  }
};

function push(s: Sem, me: number): void {
  if (s.next[me] !== ABSENT) return;
  s.next[me] = s.first[0];
  s.first[0] = me;
}

export const semWait = (s: Sem): void => {
  const { machine } = s;
  machine.mask();
  spin.spinLock(s.guard);
  while (!decrement(s)) {
    push(s, myProcnum());
    spin.spinUnlock(s.guard);
    machine.suspend(s.first, NEVER);
    spin.spinLock(s.guard);
  }
  spin.spinUnlock(s.guard);
  machine.unmask();
};

export const semInc = (s: Sem): void => {
  const woken: number[] = [];
  spin.spinLock(s.guard);
  s.value[0] += 1;
  for (let p = s.first[0]; p !== END; p = s.first[0]) {
    s.first[0] = s.next[p];
    s.next[p] = ABSENT; // break: a processor that has slept once can never join the list again
    woken.push(p);
  }
  spin.spinUnlock(s.guard);
  for (const p of woken) s.machine.wake(p);
};

export const semStats = (s: Sem) => ({ count: s.value[0], sleeps: 0, wakeups: 0 });
