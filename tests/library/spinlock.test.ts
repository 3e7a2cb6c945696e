import { expect, setDefaultTimeout, test } from "bun:test";
import { SPINLOCK_BYTES, spinlockAt, spinUnlock, tas } from "../../src/index.ts";
import { backends, regionOn, run } from "../support/processors.ts";
import { flagsOf } from "../support/tasks.ts";

setDefaultTimeout(60_000);

test("tas returns the previous value, and leaves its neighbour alone", () => {
  const region = regionOn();
  const lock = spinlockAt(region);
  expect([tas(lock), tas(lock), tas(spinlockAt(region, SPINLOCK_BYTES))]).toEqual([0, 1, 0]);
  spinUnlock(lock);
  expect(tas(lock)).toBe(0);
});

test.each(backends)("no increment under the lock is lost on %s", async (backend) => {
  using region = regionOn(backend);
  await run(region, 3, "count", { times: 300_000 });
  expect(flagsOf(region)[0]).toBe(900_000);
});
