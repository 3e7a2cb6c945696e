import { expect, test } from "bun:test";
import { problems, summary, verdictOf } from "../../src/report/verdict.ts";
import { makeFail, makeMisfit, makePass, resultsWith } from "../support/results.ts";

const breakOf = (results, name) => results.breaks.find((broken) => broken.name === name);
const harnessError = (run) => Object.assign(run, { result: null, error: "no memory" });

function miss(results, name, cause) {
  breakOf(results, name).runs.map(makePass);
  breakOf(results, name).missed = { cause, reason: "why" };
}

test("a sound run has no problem", () => {
  expect(problems(resultsWith())).toEqual([]);
});

test.each([
  ["hang (what went wrong)", (r) => makeFail(r.correct.acid[0], "hang")],
  ["there is no multi run", (r) => r.correct.multi.splice(0)],
  [
    "the acid test was weak",
    (r) => r.correct.acid.map((run) => Object.assign(run.result, { weak: true })),
  ],
  ["break no-lock was not reproduced", (r) => breakOf(r, "no-lock").runs.map(makePass)],
  [
    "break no-lock was not reproduced",
    (r) => breakOf(r, "no-lock").runs.map((run) => makeFail(run, "crash")),
  ],
  ["--control", (r) => makeFail(breakOf(r, "lost-wakeup").controls[0], "hang")],
  ["the unprotected counter was not shown", (r) => miss(r, "no-lock", "narrow")],
  ["the unprotected counter was not shown", (r) => makeMisfit(breakOf(r, "no-lock"))],
  ["no break of the semaphore or the FIFO", (r) => r.breaks.slice(2).map(makeMisfit)],
  [
    "several readers was weak",
    (r) => r.correct.multi.map((run) => Object.assign(run.result, { weak: true })),
  ],
  ["is not verified", (r) => Object.assign(r.explorer.models[0], { verdict: "bound-reached" })],
  ["found no violation", (r) => Object.assign(r.breaks[0].explored, { verdict: "verified" })],
])("the report fails with: %s", (problem, change) => {
  expect(problems(resultsWith(change)).join("\n")).toContain(problem);
  expect(verdictOf(resultsWith(change))).toBe("fail");
});

test.each([
  ["harness error (no memory)", (r) => harnessError(r.correct.counter[0])],
  ["harness error (no memory)", (r) => breakOf(r, "no-lock").runs.map(harnessError)],
  ["harness error in the explorer", (r) => Object.assign(r.explorer, { error: "no memory" })],
])("the report is incomplete, and neither passes nor fails, with: %s", (problem, change) => {
  expect(problems(resultsWith(change))[0]).toContain(problem);
  expect(verdictOf(resultsWith(change))).toBe("incomplete");
});

test("neither the timings nor a limit of the explorer can fail a report", () => {
  const results = resultsWith(({ timings, explorer }) => {
    timings.error = "it hung";
    explorer.models[0].verdict = "cannot-check";
  });
  expect(verdictOf(results)).toBe("pass");
});

test.each([
  ["no-lock", "busy"],
  ["late-enlist", "narrow"],
])("%s, missed with the cause %s, is not reproduced and no failure", (name, cause) => {
  const results = resultsWith((r) => miss(r, name, cause));
  expect(verdictOf(results)).toBe("pass");
  expect(summary(results)).toContain(
    `7 of 8 deliberate breaks were caught. Not reproduced: ${name} (why)`,
  );
});

test("one core excuses only a break that needs two, and never counts it as caught", () => {
  const missedOnOneCore = (name) =>
    resultsWith((results) => {
      for (const run of breakOf(results, name).runs) makePass(Object.assign(run, { cores: 1 }));
    });
  expect(problems(missedOnOneCore("split-tas"))).toEqual([]);
  expect(summary(missedOnOneCore("split-tas"))).toContain(
    "7 of 8 deliberate breaks were caught. Not reproduced",
  );
  expect(problems(missedOnOneCore("lost-wakeup"))).toHaveLength(1);
});
