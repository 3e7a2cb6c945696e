import { expect, setDefaultTimeout, test } from "bun:test";
import { explore } from "../../src/explore/explore.ts";
import { MODELS, modelsFor, SYNC_FEATURES } from "../../src/explore/models/models.ts";
import { formatSchedule, parseSchedule } from "../../src/explore/trace/schedule.ts";
import { FAULTS } from "../../src/faults/faults.ts";
import { fittingFaults } from "../support/sources.ts";

setDefaultTimeout(60_000);

const maxStates = 1_000_000;

test.each(modelsFor(SYNC_FEATURES).filter((name) => !MODELS[name].isLarge))(
  "%s is verified",
  async (model) => {
    expect(await explore({ model, maxStates })).toMatchObject({
      verdict: "verified",
      schedule: null,
    });
  },
);

test.each(fittingFaults)("%s has a short trace, which its schedule replays", async (fault) => {
  const request = { model: FAULTS[fault].model, maxStates };
  const { verdict, schedule, trace, message } = await explore(request, fault);
  expect(verdict).toBe("violation");
  expect(trace.rows.length).toBeLessThanOrEqual(25);
  expect(trace.rows.filter(({ file, line }) => !file || !line)).toEqual([]);
  expect(await explore({ ...request, moves: parseSchedule(schedule) }, fault)).toMatchObject({
    verdict,
    trace,
    message,
  });
});

test("neither a bound nor a harmless schedule is called verified", async () => {
  const model = "sem-mutex";
  expect(await explore({ model, maxStates: 100 })).toMatchObject({
    verdict: "bound-reached",
    states: 100,
  });
  expect(await explore({ model, maxStates, moves: [0, 0] })).toMatchObject({
    verdict: "bound-reached",
  });
});

test.each([
  ["z1", "at step 1, it names P25"],
  ["a1b1", "at step 2, P1 is blocked"],
  ["a99", "P0 has finished"],
])("schedule %s does not fit", async (schedule, why) => {
  await expect(
    explore({ model: "spinlock", maxStates, moves: parseSchedule(schedule) }),
  ).rejects.toThrow(why);
});

test("a schedule survives being written down", () => {
  expect(formatSchedule([0, 0, 2, 0])).toBe("a2c1a1");
  expect(parseSchedule("a2c1a1")).toEqual([0, 0, 2, 0]);
});
