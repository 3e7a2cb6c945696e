// The package's semaphore: that of src/sync/, with its arguments checked and with a timed wait.
import * as answer from "../answer/operations.ts";
import type { Region, SemStats } from "../api.d.ts";
import { checkWhole, show } from "../machine/check.ts";
import type { Machine } from "../machine/machine.ts";
import { aligned } from "../machine/region.ts";
import { checkPlace, type Handle } from "./handle.ts";
import { incBelowMax, MAX_COUNT, waitUntil } from "./permits.ts";

export type Sem = Handle<"semaphore", answer.Sem>;

export const SEM_BYTES: number = aligned(answer.SEM_BYTES);

export function semAt(region: Region, offset = 0): Sem {
  const machine = checkPlace("a semaphore", region, offset, SEM_BYTES);
  return { kind: "semaphore", machine, struct: answer.semAt(region, offset) };
}

export function semInit(s: Sem, count: number): void {
  checkWhole("count", count, 0, MAX_COUNT);
  answer.semInit(s.struct, count);
}

export function semTry(s: Sem): 0 | 1 {
  return answer.semTry(s.struct) ? 1 : 0;
}

export function semWait(s: Sem): void {
  answer.semWait(s.struct);
}

export function semTimedWait(s: Sem, milliseconds: number): 0 | 1 {
  return waitAtMost(s.struct, s.machine, milliseconds) ? 1 : 0;
}

export function semInc(s: Sem): void {
  if (incBelowMax(s.struct)) return;
  throw new RangeError(`semaphore overflow: the count cannot exceed ${MAX_COUNT}`);
}

export function semStats(s: Sem): SemStats {
  return answer.semStats(s.struct);
}

/** P with a time limit. Returns whether it took a permit. */
export function waitAtMost(s: answer.Sem, machine: Machine, milliseconds: number): boolean {
  if (typeof milliseconds !== "number" || !(milliseconds >= 0)) {
    throw new RangeError(`milliseconds must be a number from 0 up; got ${show(milliseconds)}`);
  }
  if (answer.semTry(s)) return true;
  return milliseconds > 0 && waitUntil(s, machine, machine.deadlineIn(milliseconds));
}
