// P and V for many permits, and P with a deadline. They are fast if sem.ts exports the short cuts that
// contract.ts names, and are made of the assignment's operations if it does not.
import { NEVER } from "../../machine/machine.ts";
import { type Sem, semInc, semTry, semWait } from "../sem.ts";
import { semExports } from "./contract.ts";

const semTryMany = semExports.semTryMany ?? tryOneByOne;
const sleepIfZero = semExports.sleepIfZero ?? poll;
export const semIncMany = semExports.semIncMany ?? incOneByOne;

/** Takes from 1 to `most` permits and returns how many, or 0 once the deadline has passed. */
export function semWaitMany(s: Sem, most: number, deadline = NEVER): number {
  // Without the short cut, only semWait can sleep.
  if (sleepIfZero === poll && deadline === NEVER) {
    semWait(s);
    return most > 1 ? 1 + semTryMany(s, most - 1) : 1;
  }
  for (let failures = 0; ; failures++) {
    const taken = semTryMany(s, most);
    if (taken > 0 || s.machine.isPast(deadline)) return taken;
    if (s.machine.linger(failures)) continue;
    sleepIfZero(s, deadline);
    failures = 0;
  }
}

function tryOneByOne(s: Sem, most: number): number {
  let taken = 0;
  while (taken < most && semTry(s) === 1) taken++;
  return taken;
}

function incOneByOne(s: Sem, permits: number): void {
  for (let n = 0; n < permits; n++) semInc(s);
}

function poll({ machine }: Sem, _deadline: number): void {
  machine.sleeperNumber(); // throws on the launching thread, which may not wait
  machine.yieldCpu(machine.int32(0, 1), NEVER);
}
