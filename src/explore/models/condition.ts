// Other years' texts ask for condition variables. src/sync/ has none, so only C solutions get these.
import type { Harness } from "../sim/harness.ts";
import { type Call, call, type Model, type Plan } from "../sim/model.ts";
import { type Feature, named, type Structs } from "../sim/subject.ts";

const CV: Feature[] = ["lock", "unlock", "sleep"];

export const CONDITION_MODELS: Record<string, Model> = {
  "cv-signal-0": {
    summary: "2 signals to nobody",
    uses: [...CV, "signal"],
    checks: "cv-wakes",
    build: (structs, harness) =>
      passTokens(
        structs,
        harness,
        [],
        [
          [0, "signal"],
          [0, "signal"],
        ],
      ),
  },
  "cv-broadcast-0": {
    summary: "2 broadcasts to nobody",
    uses: [...CV, "broadcast"],
    checks: "cv-wakes",
    build: (structs, harness) =>
      passTokens(
        structs,
        harness,
        [],
        [
          [0, "broadcast"],
          [0, "broadcast"],
        ],
      ),
  },
  "cv-signal-1": {
    summary: "1 processor waits twice, 1 signals twice",
    uses: [...CV, "signal"],
    checks: "cv-wakes",
    build: (structs, harness) =>
      passTokens(
        structs,
        harness,
        [2],
        [
          [1, "signal"],
          [1, "signal"],
        ],
      ),
  },
  "cv-signal-2": {
    summary: "2 processors wait once each, 1 signals twice",
    uses: [...CV, "signal"],
    checks: "cv-wakes",
    build: (structs, harness) =>
      passTokens(
        structs,
        harness,
        [1, 1],
        [
          [1, "signal"],
          [1, "signal"],
        ],
      ),
  },
  "cv-broadcast-1": {
    summary: "1 processor waits twice, 1 broadcasts twice",
    uses: [...CV, "broadcast"],
    checks: "cv-wakes",
    build: (structs, harness) =>
      passTokens(
        structs,
        harness,
        [2],
        [
          [1, "broadcast"],
          [1, "broadcast"],
        ],
      ),
  },
  "cv-broadcast-2": {
    summary: "1 broadcast must wake 2 waiters",
    uses: [...CV, "broadcast"],
    checks: "cv-wakes",
    build: (structs, harness) => passTokens(structs, harness, [1, 1], [[2, "broadcast"]]),
  },
  "cv-both": {
    summary: "2 processors wait; a broadcast is followed by signals",
    uses: [...CV, "signal", "broadcast"],
    checks: "cv-wakes",
    build: (structs, harness) =>
      passTokens(
        structs,
        harness,
        [2, 1],
        [
          [1, "broadcast"],
          [1, "signal"],
          [1, "signal"],
          [0, "signal"],
        ],
      ),
  },
};

/** Each waiter takes its number of tokens, one at a time. One processor gives them out in `lots`. */
function passTokens(
  structs: Structs,
  harness: Harness,
  takes: number[],
  lots: [tokens: number, how: "signal" | "broadcast"][],
): Plan {
  const mutex = structs.lock("mutex");
  const cv = structs.cv("cv", mutex);
  const tokens = harness.int("tokens");
  const [enter, leave] = harness.section(1);
  const awaitToken = named(cv.sleep.name, (): void => {
    while (tokens[0] === 0) cv.sleep();
  });
  function addTokens(change: number): void {
    enter.run();
    tokens[0] += change;
    leave.run();
  }
  const locked = (...calls: Call[]): Call[] => [call(mutex.lock), ...calls, call(mutex.unlock)];
  const waiters = takes.map((times) =>
    Array(times)
      .fill(locked(call(awaitToken), call(addTokens, -1)))
      .flat(),
  );
  return {
    processors: [
      ...waiters,
      lots.flatMap(([lot, how]) => locked(call(addTokens, lot), call(cv[how]))),
    ],
  };
}
