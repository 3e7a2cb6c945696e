import { expect, test } from "bun:test";
import { problems, summary } from "../../src/report/verdict.ts";
import { makeFail, makeMisfit, makePass, resultsWith } from "../support/results.ts";

const breakOf = (results, name) => results.breaks.find((broken) => broken.name === name);
const harnessError = (run) => Object.assign(run, { result: null, error: "no memory" });

test("a sound run has no problem", () => {
  expect(problems(resultsWith())).toEqual([]);
});

test.each([
  ["hang (what went wrong)", (r) => makeFail(r.correct.acid[0], "hang")],
  ["harness error (no memory)", (r) => harnessError(r.correct.counter[0])],
  ["there is no multi run", (r) => r.correct.multi.splice(0)],
  [
    "the acid test was weak",
    (r) => r.correct.acid.map((run) => Object.assign(run.result, { weak: true })),
  ],
  ["break no-lock was not reproduced", (r) => breakOf(r, "no-lock").runs.map(makePass)],
  ["break no-lock was not reproduced", (r) => breakOf(r, "no-lock").runs.map(harnessError)],
  [
    "break no-lock was not reproduced",
    (r) => breakOf(r, "no-lock").runs.map((run) => makeFail(run, "crash")),
  ],
  ["--control", (r) => makeFail(breakOf(r, "lost-wakeup").controls[0], "hang")],
  ["does not fit", (r) => Object.assign(r.breaks[0], { error: "does not fit" })],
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
