import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { myProcnum, runProcessors, semAt } from "../../src/index.ts";
import { isAlive } from "../support/commands.ts";
import { backends, regionOn, run, until } from "../support/processors.ts";
import { flagsOf } from "../support/tasks.ts";

setDefaultTimeout(60_000);

test("bad options are refused before anything starts", async () => {
  const region = regionOn();
  await expect(run(region, 65, "nothing")).rejects.toThrow(
    "count must be a whole number from 1 to 64; got 65",
  );
  await expect(run(region, 0, "nothing")).rejects.toThrow("got 0");
  await expect(run(region, 1, "echo", { value: 1n })).rejects.toThrow("args must be JSON");
  await expect(runProcessors(region, { count: 1, task: "gone.ts" })).rejects.toThrow("gone.ts");
  await expect(runProcessors(region, { count: 1, task: () => {} })).rejects.toThrow("task must be");
  await expect(run(region, 1, "nothing", {}, AbortSignal.abort("early"))).rejects.toBe("early");
  expect(myProcnum).toThrow("the launching thread has no number");
});

describe.each(backends)("on %s", (backend) => {
  const survivors = (region) =>
    [...flagsOf(region).slice(1, 4)].filter((pid) => pid !== process.pid && isAlive(pid));

  test("results come back in processor order, and the region can run again", async () => {
    using region = regionOn(backend);
    const value = { long: "é".repeat(200_000) };
    expect(await run(region, 3, "echo", { value })).toEqual(
      [0, 1, 2].map((procnum) => ({ procnum, value })),
    );
    expect(await run(region, 1, "nothing")).toEqual([null]);
  });

  test("shared memory in args is refused, since it would arrive as a copy", async () => {
    using region = regionOn(backend);
    using other = regionOn(backend);
    const views = [new Int32Array(region.buffer), Buffer.from(region.buffer)];
    for (const value of [other, semAt(region), new SharedArrayBuffer(8), ...views])
      await expect(run(region, 1, "echo", { value })).rejects.toThrow("it holds shared memory");
  });

  test("a task's module cannot hang the start by taking over the messages", async () => {
    using region = regionOn(backend);
    const task = new URL("../fixtures/meddling-task.ts", import.meta.url);
    expect(await runProcessors(region, { count: 2, task })).toEqual(["ran", "ran"]);
  });

  test("a task that is no function, or returns no JSON, is named", async () => {
    using region = regionOn(backend);
    const task = new URL("../../src/base/text.ts", import.meta.url);
    await expect(runProcessors(region, { count: 1, task })).rejects.toThrow(
      "must export a default function",
    );
    await expect(run(region, 1, "bigint")).rejects.toThrow(
      "processor 0 threw: the task's return value",
    );
  });

  test.each([
    ["throw", "threw: out of luck"],
    ["rejection", "threw: left unhandled"],
    ["timer", "threw: out of luck"],
    ["exit", "exited with code 3"],
    ...(backend === "processes" ? [["kill", "was killed by SIGKILL"]] : []),
  ])("a processor that dies by %s holding a lock ends the run", async (how, cause) => {
    using region = regionOn(backend);
    await expect(run(region, 3, "die", { how })).rejects.toThrow(`processor 1 ${cause}`);
    expect(survivors(region)).toEqual([]);
  });

  test("an abort stops those that spin, sleep and compute; till then the region is busy", async () => {
    using region = regionOn(backend);
    const controller = new AbortController();
    const done = run(region, 3, "die", {}, controller.signal);
    await until(() => flagsOf(region)[0] === 3);
    expect(() => region.release()).toThrow("while processors run");
    await expect(run(region, 1, "nothing")).rejects.toThrow("already run");
    controller.abort(new Error("enough"));
    await expect(done).rejects.toThrow("enough");
    expect(survivors(region)).toEqual([]);
  });
});
