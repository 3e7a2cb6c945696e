import { expect, setDefaultTimeout, test } from "bun:test";
import { exploreEdited } from "../../src/explore/explore.ts";
import { patch } from "../../src/faults/patch.ts";
import { oneLockSem, oneMutexFifo } from "../support/sources.ts";

setDefaultTimeout(60_000);

const maxStates = 1_000_000;

test.concurrent.each(["sem-mutex", "sem-high", "sem-timeout", "fifo-2w1r", "fifo-batch"])(
  "%s is verified on another semaphore and another FIFO",
  async (model) => {
    const { verdict } = await exploreEdited({
      model,
      edited: [oneLockSem, oneMutexFifo],
      maxStates,
    });
    expect(verdict).toBe("verified");
  },
);

test("waiters for batches both sleep on another semaphore, and do not wake each other for ever", async () => {
  const { verdict } = await exploreEdited({ model: "fifo-empty", edited: [oneLockSem], maxStates });
  expect(verdict).toBe("verified");
});

test("a lost wake-up is told with two switches; a row says read or write, and names its line", async () => {
  const patched = patch({ fault: "lost-wakeup", parts: "break" }, [oneLockSem]);
  const { schedule, trace, message } = await exploreEdited({
    model: "sem-handoff",
    edited: [patched],
    maxStates,
  });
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
