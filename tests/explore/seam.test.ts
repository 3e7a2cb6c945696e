import { expect, setDefaultTimeout, test } from "bun:test";
import { Explorer } from "../../src/explore/explore.ts";
import { MODELS, modelsFor, SYNC_FEATURES } from "../../src/explore/models/models.ts";
import { render } from "../../src/report/render/render.ts";
import { slow } from "../support/commands.ts";
import { resultsWith } from "../support/results.ts";
import { brokenBy, edit, oneLockSem, oneMutexFifo } from "../support/sources.ts";

setDefaultTimeout(60_000);

const maxStates = 1_000_000;

test.concurrent.skipIf(slow)(
  `every requirement is met by another semaphore and another FIFO${slow}`,
  async () => {
    await using explorer = new Explorer([oneLockSem, oneMutexFifo]);
    const small = modelsFor(SYNC_FEATURES).filter(
      (name) => MODELS[name].checks && !MODELS[name].isLarge,
    );
    for (const model of [...small.filter((name) => name !== "sem-four"), "sem-timeout"])
      expect(await explorer.explore({ model, maxStates })).toMatchObject({
        model,
        verdict: "verified",
      });
  },
);

test.skipIf(slow)(`batches work on them too${slow}`, async () => {
  await using explorer = new Explorer([oneLockSem, oneMutexFifo]);
  expect(await explorer.explore({ model: "fifo-batch", maxStates })).toMatchObject({
    verdict: "verified",
  });
});

test.concurrent("a semaphore that wakes one sleeper fails the report, with a trace", async () => {
  const text = edit(oneLockSem.text, [
    [
      "  field[WAITING] = field[WAITING + 1] = 0;\n",
      "  halves[0] &= -halves[0];\n  field[WAITING] &= ~halves[0];\n",
    ],
  ]);
  await using explorer = new Explorer([{ ...oneLockSem, text }]);
  const model = await explorer.explore({ model: "sem-wakes-all", maxStates });
  const { report, appendix } = render(
    resultsWith((results) => results.explorer.models.push(model)),
  );
  const [front] = report.markdown.split("\n## ");
  expect(front).toContain("Verdict: FAIL");
  expect(front).toMatch(/FAIL: One V signals every sleeper/);
  expect(front).toContain("semInc wakes 1 of 3 sleepers");
  expect(appendix.markdown).toContain("finds P1 not woken");
});

test.concurrent.skipIf(slow)(
  `waiters for batches both sleep on another semaphore, and do not wake each other for ever${slow}`,
  async () => {
    await using explorer = new Explorer([oneLockSem]);
    const { verdict } = await explorer.explore({ model: "fifo-empty", maxStates });
    expect(verdict).toBe("verified");
  },
);

test.concurrent("a lost wake-up is told with two switches; a row says read or write, and names its line", async () => {
  await using explorer = new Explorer(brokenBy("lost-wakeup", [oneLockSem]));
  const { schedule, trace, message } = await explorer.explore({ model: "sem-handoff", maxStates });
  expect(schedule).toMatch(/^a\d+b\d+a1$/);
  expect(message).toMatch(/^SIGUSR1 is not blocked .* P0 sleeps for ever in semWait\.$/);
  const lines = oneLockSem.text.split("\n");
  const told = trace.rows.map(({ text, line }) => [text, lines[line - 1].trim()]);
  expect(told).toEqual(
    expect.arrayContaining([
      ["semWait: reads sem.field[0] = 0", "if (field[COUNT] === 0) {"],
      ["writes sem.field[3] = 1", "field[WAITING + (me >> 5)] |= bit;"],
      ["wakes P0 (not masked: lost)", expect.stringContaining("machine.wake(n)")],
      ["sleeps for ever", "machine.suspend(field, NEVER);"],
    ]),
  );
});
