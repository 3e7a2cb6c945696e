import { describe, expect, setDefaultTimeout, test } from "bun:test";
import fc from "fast-check";
import {
  N_PROC,
  semAt,
  semInc,
  semInit,
  semStats,
  semTimedWait,
  semTry,
  semWait,
} from "../../src/index.ts";
import { some } from "../support/commands.ts";
import { backends, regionOn, run, until, untilWaiting } from "../support/processors.ts";

setDefaultTimeout(60_000);

const MAX = 2 ** 31 - 1;

function semOf(count, region = regionOn()) {
  const s = semAt(region);
  semInit(s, count);
  return s;
}

test("semTry and semInc keep the count, up to its very limit", () => {
  const start = fc.oneof(fc.nat(3), fc.integer({ min: MAX - 3, max: MAX }));
  const property = fc.property(start, fc.array(fc.boolean()), (initial, incs) => {
    const s = semOf(initial);
    let count = initial;
    for (const isInc of incs) {
      if (!isInc) expect(semTry(s)).toBe(count > 0 ? 1 : 0);
      else if (count === MAX) expect(() => semInc(s)).toThrow("overflow");
      else semInc(s);
      count = Math.max(0, Math.min(MAX, count + (isInc ? 1 : -1)));
      expect(semStats(s).count).toBe(count);
    }
  });
  fc.assert(property, { seed: 1 });
});

test.each([-1, 1.5, Number.NaN, 2 ** 31, "1", 1n, undefined])("semInit refuses %p", (count) => {
  const s = semOf(2);
  expect(() => semInit(s, count)).toThrow("count must be a whole number from 0 to 2,147,483,647");
  expect(semStats(s).count).toBe(2);
});

test("the launching thread can take a permit, but cannot sleep for one", () => {
  const s = semOf(1);
  semWait(s);
  expect(() => semWait(s)).toThrow("would have to sleep");
  expect(() => semTimedWait(s, 5)).toThrow("would have to sleep");
  semInc(s);
  expect([semTimedWait(s, 0), semTimedWait(s, 0)]).toEqual([1, 0]);
  expect(semStats(s)).toEqual({ count: 0, sleeps: 0, wakeups: 0 });
});

test.each([-1, Number.NaN, "5", undefined])("a time limit of %p is refused", (ms) => {
  const s = semOf(1);
  expect(() => semTimedWait(s, ms)).toThrow("milliseconds must be");
  expect(semTry(s)).toBe(1);
});

describe.each(backends)("on %s", (backend) => {
  // Starting 64 processors takes seconds.
  test.if(some(backends).includes(backend))(
    "semInc wakes every sleeper of a full wait list, and only one gets the permit",
    async () => {
      using region = regionOn(backend);
      const s = semOf(0, region);
      const done = run(region, N_PROC, "wait");
      await until(() => semStats(s).sleeps === N_PROC);
      semInc(s);
      await until(() => semStats(s).sleeps >= 2 * N_PROC - 1);
      expect(semStats(s)).toEqual({ count: 0, sleeps: 2 * N_PROC - 1, wakeups: N_PROC });
      for (let n = 1; n < N_PROC; n++) semInc(s);
      await done;
      expect(semStats(s).count).toBe(0);
    },
  );

  test("a sleeper stays asleep, and a stray wake-up gives it no permit", async () => {
    using region = regionOn(backend);
    const s = semOf(0, region);
    const done = run(region, 1, "wait");
    await until(() => semStats(s).sleeps === 1);
    await Bun.sleep(100);
    expect(semStats(s).wakeups).toBe(0);
    s.machine.wake(0);
    await until(() => semStats(s).sleeps === 2);
    semInc(s);
    await done;
    expect(semStats(s)).toEqual({ count: 0, sleeps: 2, wakeups: 2 });
  });

  test("a timed wait that gives up leaves the next permit for others", async () => {
    using region = regionOn(backend);
    const s = semOf(0, region);
    expect(await run(region, 1, "timedWait", { ms: 30 })).toEqual([0]);
    semInc(s);
    expect(semStats(s).count).toBe(1);
  });

  test("a permit ends a timed wait, however long its limit", async () => {
    using region = regionOn(backend);
    const s = semOf(0, region);
    const done = run(region, 1, "timedWait", { ms: 1e300 });
    await untilWaiting(region, 0);
    semInc(s);
    expect(await done).toEqual([1]);
  });
});
