// What the library needs of a semaphore beyond the assignment: many permits at once, a time limit,
// and a count that cannot overflow. There are two ways to get them. The fast one knows the inside of
// the shipped sem.ts, and the other uses only the operations.
import {
  type Sem,
  type Spinlock,
  semInc,
  semStats,
  semTry,
  semWait,
  spinLock,
  spinUnlock,
} from "../answer/operations.ts";
import { type Machine, NEVER } from "../machine/machine.ts";
import * as semFile from "../sync/sem.ts";
import { IS_SEM_SHIPPED } from "./shipped.ts";

export const MAX_COUNT = 2 ** 31 - 1;

interface Permits {
  /** Takes as many permits as there are, up to `most`, and returns how many. */
  tryMany(s: Sem, most: number): number;
  incMany(s: Sem, permits: number): void;
  /** V. It returns false, and does nothing, if the count is `MAX_COUNT`. */
  incBelowMax(s: Sem): boolean;
  /** P. It returns false once the deadline has passed. */
  waitUntil(s: Sem, machine: Machine, deadline: number): boolean;
  /** P, after a long run of them that did not have to wait. */
  waitInStream(s: Sem, machine: Machine): void;
}

export type ShippedSem = Sem & Record<"count" | "waiting", Int32Array> & { lock: Spinlock };

const TIME_IS_UP = Symbol("time is up");

const shipped: Permits = {
  tryMany({ lock, count }: ShippedSem, most: number): number {
    spinLock(lock);
    const there = count[0];
    const taken = Math.min(there, most);
    count[0] = there - taken;
    spinUnlock(lock);
    return taken;
  },

  incMany(s: ShippedSem, permits: number): void {
    if (permits > 1) {
      spinLock(s.lock);
      s.count[0] += permits - 1;
      spinUnlock(s.lock);
    }
    semInc(s); // the last permit, and the wake-ups for all
  },

  incBelowMax(s: ShippedSem): boolean {
    if (s.count[0] < MAX_COUNT / 2) {
      semInc(s);
      return true;
    }
    // With so many permits nobody is asleep, so there is only the count to change.
    spinLock(s.lock);
    const fits = s.count[0] < MAX_COUNT;
    if (fits) s.count[0]++;
    spinUnlock(s.lock);
    return fits;
  },

  /** This is semWait itself, on a machine whose sleeps end at the deadline. */
  waitUntil(s: Sem, machine: Machine, deadline: number): boolean {
    const timed: Partial<Machine> = {
      sleeperNumber: () => machine.sleeperNumber(),
      mask: () => machine.mask(),
      unmask: () => machine.unmask(),
      suspend: (struct) => machine.suspend(struct, deadline),
      // Where semWait lingers it holds no lock and is on no list, so it can be left there.
      linger(failures): boolean {
        if (machine.isPast(deadline)) throw TIME_IS_UP;
        return machine.linger(failures);
      },
    };
    try {
      semWait({ ...s, machine: timed } as Sem);
      return true;
    } catch (thrown) {
      if (thrown === TIME_IS_UP) return false;
      throw thrown;
    }
  },

  waitInStream(s: ShippedSem, machine: Machine): void {
    machine.letPileUp(s.count);
    semWait(s);
  },
};

/** A sem.ts of another design may offer these, as that of release 0.1 did. */
const { semTryMany, semIncMany, sleepIfZero } = semFile as {
  semTryMany?: Permits["tryMany"];
  semIncMany?: Permits["incMany"];
  sleepIfZero?(s: Sem, deadline: number): void;
};

const anyDesign: Permits = {
  tryMany: semTryMany ?? tryOneByOne,
  incMany: semIncMany ?? incOneByOne,

  incBelowMax(s) {
    const fits = semStats(s).count < MAX_COUNT;
    if (fits) semInc(s);
    return fits;
  },

  waitUntil(s, machine, deadline) {
    while (!semTry(s)) {
      if (machine.isPast(deadline)) return false;
      machine.sleeperNumber(); // throws on the launching thread, which may not wait
      if (semTryMany && sleepIfZero) sleepIfZero(s, deadline);
      else machine.yieldCpu(machine.int32(0, 1), NEVER);
    }
    return true;
  },

  waitInStream: semWait,
};

export const { tryMany, incMany, incBelowMax, waitUntil, waitInStream } = IS_SEM_SHIPPED
  ? shipped
  : anyDesign;

/** Takes from 1 to `most` permits, asleep while there is none, and returns how many. */
export function waitMany(s: Sem, most: number): number {
  const taken = tryMany(s, most);
  if (taken > 0) return taken;
  semWait(s);
  return most > 1 ? 1 + tryMany(s, most - 1) : 1;
}

function tryOneByOne(s: Sem, most: number): number {
  let taken = 0;
  while (taken < most && semTry(s)) taken++;
  return taken;
}

function incOneByOne(s: Sem, permits: number): void {
  for (let n = 0; n < permits; n++) semInc(s);
}
