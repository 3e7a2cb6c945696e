import { afterAll, expect, setDefaultTimeout, test } from "bun:test";
import { Sources } from "../../src/answer/files.ts";
import { Explorer } from "../../src/explore/explore.ts";
import { describeModel, isOfLibrary, SYNC_MODELS } from "../../src/explore/models/models.ts";
import { formatSchedule, parseSchedule } from "../../src/explore/trace/schedule.ts";
import { FAULTS } from "../../src/faults/faults.ts";
import { some } from "../support/commands.ts";
import { brokenBy } from "../support/sources.ts";

setDefaultTimeout(60_000);

const maxStates = 1_000_000;
const intact = new Explorer();
const explore = (request) => intact.explore(request);
const withBreak = (name) => ({ explore: (request) => intact.explore(request, brokenBy(name)) });
afterAll(() => intact[Symbol.asyncDispose]());

test.each(
  some(
    SYNC_MODELS.filter((name) => isOfLibrary(describeModel(name)) && !describeModel(name).isLarge),
  ),
)("the library's model %s is verified", async (model) => {
  expect(await explore({ model, maxStates })).toMatchObject({
    verdict: "verified",
    schedule: null,
  });
});

test.each(some(Object.keys(FAULTS), 4))(
  "%s has a short trace, which its schedule replays",
  async (fault) => {
    const broken = withBreak(fault);
    const request = { model: FAULTS[fault].model, maxStates };
    const { verdict, schedule, trace, message } = await broken.explore(request);
    expect(verdict).toBe("violation");
    expect(trace.rows.length).toBeLessThanOrEqual(25);
    expect(trace.rows.filter(({ file, line, source }) => !file || !line || !source)).toEqual([]);
    expect(await broken.explore({ ...request, moves: parseSchedule(schedule) })).toMatchObject({
      verdict,
      trace,
      message,
    });
  },
);

test("a waiter that leaves the list before it has the lock is found", async () => {
  const { path, text } = new Sources().file("src/sync/sem.ts");
  const racy = text.replace(/(spinLock\(s.lock\);)\s+(s.waiting\S* >> 5\] &= ~bit;)/, "$2 $1");
  expect(racy).not.toBe(text);
  const result = await intact.explore({ model: "sem-overtaken", maxStates }, [
    { path, text: racy },
  ]);
  expect(result.verdict).toBe("violation");
});

test("a trace that cannot be made shortest within the bound is still told", async () => {
  const broken = withBreak("fifo-no-mutex");
  const request = { model: "fifo-2w1r", maxStates };
  const shortest = await broken.explore(request);
  const bounded = await broken.explore({ ...request, maxStates: shortest.states });
  expect(bounded.verdict).toBe("violation");
  expect(bounded.schedule).not.toBe(shortest.schedule);
  expect(
    await broken.explore({ ...request, moves: parseSchedule(bounded.schedule) }),
  ).toMatchObject({ verdict: "violation" });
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
