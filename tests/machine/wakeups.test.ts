import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { machineOf } from "../../src/machine/region.ts";
import { backends, regionOn, run } from "../support/processors.ts";
import { flagsOf } from "../support/tasks.ts";

setDefaultTimeout(600_000);

const CYCLES = Number(process.env.SEMLAB_CYCLES ?? 10_000);

describe.each(backends)("on %s", (backend) => {
  test("a masked wake-up stays pending, and an unmasked one is gone", async () => {
    using region = regionOn(backend);
    expect(await run(region, 1, "wakeSelf", { isMasked: true, ms: 60_000 })).toEqual([false]);
    expect(await run(region, 1, "wakeSelf", { isMasked: false, ms: 30 })).toEqual([true]);
  });

  test(`${CYCLES} sleeps all end, among collections and stray wake-ups`, async () => {
    using region = regionOn(backend);
    const flags = flagsOf(region);
    let strays = 0;
    const timer = setInterval(() => {
      const procnum = strays % 2;
      // Between a processor's first step and the last turns, its pid is surely still its own.
      if (flags[1 + procnum] === 0 || flags[0] > CYCLES - 100) return;
      if (backend === "processes") process.kill(flags[1 + procnum], "SIGUSR1");
      else machineOf(region).wake(procnum);
      strays++;
    }, 1);
    const done = run(region, 2, "pingPong", { rounds: CYCLES / 2 + 1 });
    expect(await done.finally(() => clearInterval(timer))).toEqual([CYCLES / 2, CYCLES / 2 + 1]);
    expect(strays).toBeGreaterThan(0);
  });
});
