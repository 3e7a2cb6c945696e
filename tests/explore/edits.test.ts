// Bugs that no fault describes.
import { expect, setDefaultTimeout, test } from "bun:test";
import { inEditedSource } from "../support/edited.ts";

setDefaultTimeout(60_000);

const SUSPEND = "    machine.suspend(field, deadline);\n";
const UNLOCK_AND_SUSPEND = `    spinUnlock(lock);\n${SUSPEND}    spinLock(lock);\n`;
const LOOP = "  for (let failures = 0; ; failures++) {\n    const taken";

test.each([
  [
    "a sleep with the lock held",
    "sem-handoff",
    [[UNLOCK_AND_SUSPEND, SUSPEND]],
    "spins for ever on sem.lock",
  ],
  [
    "a poll with the lock held",
    "sem-handoff",
    [[UNLOCK_AND_SUSPEND, "while (field[POSTED] === 0);\n"]],
    "spins for ever",
  ],
  [
    "a loop that counts for ever",
    "sem-handoff",
    [[SUSPEND, "for (;;) field[SLEEPS]++;\n"]],
    "P0 loops for ever",
  ],
  [
    "a loop that never repeats",
    "sem-handoff",
    [[SUSPEND, "for (let n = 0; ; n++) field[SLEEPS] = n;\n"]],
    "still in semWait",
  ],
  [
    "a loop round the lock",
    "sem-handoff",
    [[SUSPEND, "for (;;) { spinLock(lock); spinUnlock(lock); }\n"]],
    "P0 loops for ever",
  ],
  [
    "a loop that only yields",
    "sem-handoff",
    [[SUSPEND, "for (;;) machine.yieldCpu(field, 0);\n"]],
    "loops for ever in semWait",
  ],
  [
    "a throw",
    "sem-handoff",
    [[SUSPEND, "throw new Error('oops');\n"]],
    "P0 throws in semWait: oops",
  ],
  [
    "waking only one",
    "sem-mutex",
    [["machine.wake(first + n);", "return machine.wake(first + n);"]],
    "sleeps for ever",
  ],
  ["forgetting the stock", "sem-consumers", [[" && field[STOCK] === 0", ""]], "sleeps for ever"],
  [
    "trusting a wake-up",
    "sem-stray",
    [["    failures = 0;\n", "    semTryMany(s, most);\n return 1;\n"]],
    "2 processors are inside",
  ],
  [
    "dropping a permit at the deadline",
    "sem-timeout",
    [
      [
        "    if (taken > 0 ||",
        "    if (s.machine.isPast(deadline)) return 0;\n    if (taken > 0 ||",
      ],
    ],
    "ends at 0, not 1",
  ],
  [
    "a loop that remembers its last lap",
    "sem-handoff",
    [
      [LOOP, `let slept = false;\n${LOOP}`],
      ["    failures = 0;\n", "slept = true;\n"],
      ["    if (taken > 0 ||", "if (taken > 0 && slept) semInc(s);\n    if (taken > 0 ||"],
    ],
    "not 0",
  ],
])("the explorer finds %s", async (_, model, edits, sentence) => {
  const { verdict, message, trace, replayed } = await inEditedSource({
    model,
    file: "sem.ts",
    edits,
  });
  expect(verdict).toBe("violation");
  expect(message).toContain(sentence);
  expect(trace.rows.length).toBeLessThanOrEqual(25);
  expect(replayed).toMatchObject({ verdict, message });
});
