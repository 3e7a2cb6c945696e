import { expect, setDefaultTimeout, test } from "bun:test";
import { inWorker } from "../../src/explore/explore.ts";
import { patch } from "../../src/faults/patch.ts";
import { oneLockSem, oneMutexFifo } from "../support/sources.ts";

setDefaultTimeout(60_000);

const maxStates = 1_000_000;

test.concurrent.each(["sem-mutex", "sem-high", "sem-timeout", "fifo-2w1r", "fifo-batch"])(
  "%s is verified on another semaphore and another FIFO",
  async (model) => {
    const { verdict } = await inWorker({ model, edited: [oneLockSem, oneMutexFifo], maxStates });
    expect(verdict).toBe("verified");
  },
);

test("waiters for batches both sleep on another semaphore, and do not wake each other for ever", async () => {
  const { verdict } = await inWorker({ model: "fifo-empty", edited: [oneLockSem], maxStates });
  expect(verdict).toBe("verified");
});

test("a lost wake-up is told with two switches; a row says read or write, and names its line", async () => {
  const patched = patch({ fault: "lost-wakeup", parts: "break" }, [oneLockSem]);
  const { schedule, trace, message } = await inWorker({
    model: "sem-handoff",
    edited: [patched],
    maxStates,
  });
  expect(schedule).toMatch(/^a\d+b\d+a1$/);
  expect(message).toBe("P0 sleeps for ever in semWait.");
  const lines = oneLockSem.text.split("\n");
  const told = trace.rows.map(({ text, line }) => [
    text,
    lines[patched.origins[line - 1] - 1].trim(),
  ]);
  expect(told).toEqual(
    expect.arrayContaining([
      ["semWait: reads sem.field[0] = 0", "if (field[COUNT] === 0) {"],
      ["writes sem.field[3] = 1", "field[WAITING + (me >> 5)] |= bit;"],
      ["wakes P0 (not masked: lost)", expect.stringContaining("machine.wake(n)")],
      ["sleeps for ever", "machine.suspend(field, NEVER);"],
    ]),
  );
});
