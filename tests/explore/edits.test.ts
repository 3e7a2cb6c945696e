// Bugs that no fault describes, written into a semaphore that the harness has never seen.
import { expect, setDefaultTimeout, test } from "bun:test";
import { exploreEdited } from "../../src/explore/explore.ts";
import { parseSchedule } from "../../src/explore/trace/schedule.ts";
import { edit, oneLockSem } from "../support/sources.ts";

setDefaultTimeout(60_000);

const SUSPEND = "      machine.suspend(field, NEVER);\n";
const UNLOCK_AND_SUSPEND = `      spinUnlock(lock);\n${SUSPEND}      spinLock(lock);\n`;
const UNMASK = "    machine.unmask();\n  }\n";

const ENDLESS = [
  ["a loop that counts for ever", "for (;;) field[SLEEPS]++;", "P0 loops for ever"],
  ["a loop that never repeats", "for (let n = 0; ; n++) field[SLEEPS] = n;", "still in semWait"],
  ["a loop round the lock", "for (;;) { spinLock(lock); spinUnlock(lock); }", "P0 loops for ever"],
  ["a loop that only yields", "for (;;) machine.yieldCpu(field, 0);", "loops for ever in semWait"],
  ["a throw", "throw new Error('oops');", "P0 throws in semWait: oops"],
].map(([bug, code, sentence]) => [bug, "sem-handoff", [[SUSPEND, `${code}\n`]], sentence]);

test.concurrent.each([
  ...ENDLESS,
  [
    "a sleep with the lock held",
    "sem-handoff",
    [[UNLOCK_AND_SUSPEND, SUSPEND]],
    "spins for ever on sem.lock",
  ],
  [
    "a poll with the lock held",
    "sem-handoff",
    [[UNLOCK_AND_SUSPEND, "while (field[COUNT] === 0);\n"]],
    "spins for ever",
  ],
  [
    "waking only one",
    "sem-mutex",
    [["machine.wake(n);", "return machine.wake(n);"]],
    "sleeps for ever",
  ],
  ["forgetting the upper half", "sem-high", [["n < 64", "n < 32"]], "sleeps for ever"],
  [
    "trusting a wake-up",
    "sem-stray",
    [[UNMASK, `semTry(s); return;\n${UNMASK}`]],
    "2 processors are inside",
  ],
  [
    "a try that gives up on a busy lock",
    "sem-try",
    [
      [
        "  spinLock(lock);\n  const count = field[COUNT];\n  if",
        "if (lock.machine.exchange(lock.cell, 0, 1)) return 0;\nconst count = field[COUNT];\nif",
      ],
    ],
    "tries are refused",
  ],
  [
    "a loop that remembers its last lap",
    "sem-handoff",
    [
      ["  while (semTry(s)", "let slept = false;\nwhile (semTry(s)"],
      [UNMASK, `slept = true;\n${UNMASK}if (slept) semInc(s);\n`],
    ],
    "not 0",
  ],
])("the explorer finds %s", async (_, model, edits, sentence) => {
  const job = {
    model,
    edited: [{ ...oneLockSem, text: edit(oneLockSem.text, edits) }],
    maxStates: 300_000,
  };
  const { verdict, message, trace, schedule } = await exploreEdited(job);
  expect(verdict).toBe("violation");
  expect(message).toContain(sentence);
  expect(trace.rows.length).toBeLessThanOrEqual(25);
  expect(await exploreEdited({ ...job, moves: parseSchedule(schedule) })).toMatchObject({
    verdict,
    message,
  });
});
