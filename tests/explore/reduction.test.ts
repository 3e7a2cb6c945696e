import { expect, setDefaultTimeout, test } from "bun:test";
import { inEditedSource } from "../support/edited.ts";

setDefaultTimeout(60_000);

test.each([
  ["lock", "no-lock"],
  ["lock", "split-tas"],
  ["waiters", "sem-no-lock"],
  ["handoff", "lost-wakeup"],
  ["handoff", "late-enlist"],
  ["sleepers", "one-wait-slot"],
  ["writers", "fifo-no-mutex"],
  ["fifo", "lock-order"],
])(
  "the reduced search sees just what the naive one sees: %s, correct and with %s",
  async (model, fault) => {
    const [correct, broken] = await Promise.all(
      [undefined, fault].map((which) => inEditedSource({ job: "compare", model, fault: which })),
    );
    expect(correct.reduced).toEqual(correct.unreduced);
    expect(broken.reduced).toEqual(broken.unreduced);
    expect(broken.reduced).not.toEqual(correct.reduced);
  },
);
