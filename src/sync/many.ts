// P and V for many permits, and P with a deadline. They are fast if sem.ts exports three short
// cuts, and are made of the assignment's operations if it does not.
import { NEVER } from "../machine/machine.ts";
import * as sem from "./sem.ts";
import { type Sem, semInc, semTry, semWait } from "./sem.ts";

interface ShortCuts {
  /** Takes as many permits as there are, up to `most`, and returns how many. */
  semTryMany(s: Sem, most: number): number;
  semIncMany(s: Sem, permits: number): void;
  /** Returns once it is worth trying again, and by the deadline at the latest. */
  sleepIfZero(s: Sem, deadline: number): void;
}

const PLAIN: ShortCuts = {
  semTryMany(s, most) {
    let taken = 0;
    while (taken < most && semTry(s) === 1) taken++;
    return taken;
  },
  semIncMany(s, permits) {
    for (let n = 0; n < permits; n++) semInc(s);
  },
  sleepIfZero(s) {
    s.machine.sleeperNumber(); // throws on the launching thread, which may not wait
    s.machine.yieldCpu(s.machine.int32(0, 1), NEVER);
  },
};

export const { semTryMany, semIncMany, sleepIfZero }: ShortCuts = { ...PLAIN, ...(sem as object) };

/** Takes from 1 to `most` permits and returns how many, or 0 once the deadline has passed. */
export const semWaitMany: typeof retry =
  sleepIfZero !== PLAIN.sleepIfZero
    ? retry
    : (s, most, deadline = NEVER) => {
        if (deadline !== NEVER) return retry(s, most, deadline);
        semWait(s);
        return most > 1 ? 1 + semTryMany(s, most - 1) : 1;
      };

function retry(s: Sem, most: number, deadline = NEVER): number {
  for (let failures = 0; ; failures++) {
    const taken = semTryMany(s, most);
    if (taken > 0 || s.machine.isPast(deadline)) return taken;
    if (s.machine.linger(failures)) continue;
    sleepIfZero(s, deadline);
    failures = 0;
  }
}
