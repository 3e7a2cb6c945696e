import { expect, setDefaultTimeout, test } from "bun:test";
import { explore } from "../../src/explore/explore.ts";
import { MODELS } from "../../src/explore/models.ts";
import { formatSchedule, parseSchedule } from "../../src/explore/schedule.ts";
import { FAULTS } from "../../src/faults/faults.ts";

setDefaultTimeout(60_000);

const maxStates = 1_000_000;

test.each(Object.keys(MODELS).filter((name) => !MODELS[name].isLarge))(
  "%s is verified",
  async (model) => {
    expect(await explore({ model, maxStates })).toMatchObject({
      verdict: "verified",
      schedule: null,
    });
  },
);

test.each(Object.keys(FAULTS))(
  "%s has a short trace, which its schedule replays",
  async (fault) => {
    const request = { model: FAULTS[fault].model, fault, maxStates };
    const { verdict, schedule, trace, message } = await explore(request);
    expect(verdict).toBe("violation");
    expect(trace.rows.length).toBeLessThanOrEqual(25);
    expect(await explore({ ...request, moves: parseSchedule(schedule) })).toMatchObject({
      verdict,
      trace,
      message,
    });
  },
);

test("the lost wake-up is told with two switches, and by name", async () => {
  const { schedule, trace, message } = await explore({
    model: "sem-handoff",
    fault: "lost-wakeup",
    maxStates,
  });
  expect(schedule).toMatch(/^a\d+b\d+a1$/);
  expect(trace.rows).toContainEqual({ procnum: 1, text: "wakes P0 (not masked: lost)" });
  expect(message).toBe("P0 sleeps for ever in semWait.");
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
