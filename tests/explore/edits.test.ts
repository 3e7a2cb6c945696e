// Bugs that no fault describes, written into a semaphore that the harness has never seen.
import { expect, setDefaultTimeout, test } from "bun:test";
import { Explorer } from "../../src/explore/explore.ts";
import { parseSchedule } from "../../src/explore/trace/schedule.ts";
import { some } from "../support/commands.ts";
import { edit, oneLockSem } from "../support/sources.ts";

setDefaultTimeout(60_000);

const SUSPEND = "      machine.suspend(field, NEVER);\n";
const UNLOCK_AND_SUSPEND = `      spinUnlock(lock);\n${SUSPEND}      spinLock(lock);\n`;
const UNMASK = "    machine.unmask();\n  }\n";

const ENDLESS = [
  ["a loop that counts for ever", "for (;;) field[SLEEPS]++;", "P0 loops for ever"],
  ["a loop round the lock", "for (;;) { spinLock(lock); spinUnlock(lock); }", "P0 loops for ever"],
  [
    "a loop that only yields",
    "for (;;) machine.yieldCpu(field, 0);",
    "loops for ever without reading",
  ],
  ["a throw", "throw new Error('oops');", "P0 throws in semWait: oops"],
].map(([bug, code, sentence]) => [bug, "sem-handoff", [[SUSPEND, `${code}\n`]], sentence]);

test.concurrent.each(
  some(
    [
      ...ENDLESS.toReversed(),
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
    ],
    3,
  ),
)("the explorer finds %s", async (_, model, edits, sentence) => {
  await using explorer = new Explorer([{ ...oneLockSem, text: edit(oneLockSem.text, edits) }]);
  const request = { model, maxStates: 300_000 };
  const { verdict, message, trace, schedule } = await explorer.explore(request);
  expect(verdict).toBe("violation");
  expect(message).toContain(sentence);
  expect(trace.rows.length).toBeLessThanOrEqual(25);
  expect(await explorer.explore({ ...request, moves: parseSchedule(schedule) })).toMatchObject({
    verdict,
    message,
  });
});

const TAKE = "  if (count > 0) field[COUNT] = count - 1;\n";

// The sentences are those that a solution in C gets.
test.concurrent.each(
  some([
    [
      "sem-try-alone",
      [["count > 0 ? 1 : 0", "count > 0 ? 0 : 1"]],
      "try-inverted",
      "semTry returns 0 when it takes a permit.",
      "return count",
    ],
    [
      "sem-try-alone",
      [[TAKE, ""]],
      "try-not-decrementing",
      "semTry returns 1 without decrementing",
      "const count",
    ],
    [
      "sem-signals",
      [["    machine.unmask();\n", ""]],
      "signals-changed",
      "leaves wake-ups masked",
      "machine.mask()",
    ],
    [
      "sem-sleeps",
      [
        [SUSPEND, ""],
        ["field[SLEEPS]++;", ""],
        ["field[WAKEUPS]++;", ""],
      ],
      "polls",
      "semWait never sleeps",
      "while (semTry",
    ],
  ]),
)("%s names the mistake, and the line to change", async (model, edits, kind, sentence, code) => {
  const text = edit(oneLockSem.text, edits);
  await using explorer = new Explorer([{ ...oneLockSem, text }]);
  const result = await explorer.explore({ model, maxStates: 300_000 });
  expect(result).toMatchObject({
    kind,
    message: expect.stringContaining(sentence),
    file: "src/sync/sem.ts",
  });
  expect(text.split("\n")[result.line - 1]).toContain(code);
});
