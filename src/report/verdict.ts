import { listed, placeOf, plural } from "../base/text.ts";
import type { Break, Results, Run } from "./results.ts";

export function passed(run: Run): boolean {
  return run.result?.verdict === "pass";
}

/** Only a symptom that was declared beforehand counts. A harness error has none. */
export function showedBreak(run: Run, broken: Break): boolean {
  const symptom = run.result?.symptom;
  return Boolean(symptom && broken.expected.includes(symptom));
}

export function isCaught(broken: Break): boolean {
  return broken.runs.some((run) => showedBreak(run, broken));
}

/** Not reproduced, but it never had the two cores that it needs. */
export function isExcused(broken: Break): boolean {
  const { runs, needsTwoCores } = broken;
  const hadOneCore = runs.length > 0 && runs.every((run) => run.cores === 1 && passed(run));
  return needsTwoCores && hadOneCore;
}

export function isStrong(run: Run): boolean {
  return passed(run) && run.result?.weak === false;
}

export function correctRuns(results: Results): Run[] {
  return Object.values(results.correct).flat();
}

/** All that is not as required, worst first. The report passes if there is nothing. */
export function problems(results: Results): string[] {
  const { correct, explorer, breaks } = results;
  const found = correctRuns(results)
    .filter((run) => !passed(run))
    .map(whatFailed);
  for (const [group, runs] of Object.entries(correct)) {
    if (runs.length === 0) found.push(`there is no ${group} run`);
  }
  if (wasWeak(correct.acid)) found.push("the acid test was weak");
  if (wasWeak(correct.multi)) found.push("the test with several readers was weak");
  for (const result of explorer.models) {
    const { model, verdict, message } = result;
    if (verdict !== "verified" && verdict !== "cannot-check")
      found.push(`model ${model} is not verified: ${placeOf(result)}${message}`);
  }
  if (explorer.error) found.push(`harness error in the explorer: ${explorer.error}`);
  if (breaks.length === 0) found.push("no break was tried");
  return [...found, ...breaks.flatMap(problemsOfBreak), ...tooFewBreaks(breaks)];
}

function wasWeak(runs: readonly Run[]): boolean {
  return runs.every(passed) && runs.some((run) => run.result?.weak) && !runs.some(isStrong);
}

/** A break may not fit, or may not show, but the assignment asks for two kinds. */
function tooFewBreaks(breaks: readonly Break[]): string[] {
  if (!breaks.some(({ misfit, missed }) => misfit || missed)) return [];
  const counter = breaks.find(({ name }) => name === "no-lock");
  const why = counter?.misfit ?? (counter?.missed?.cause === "narrow" && counter.missed.reason);
  const isAboveTheLock = ({ name, file }: Break): boolean =>
    name !== "no-lock" && name !== "split-tas" && !/\/(tas|spinlock)\.ts$/.test(file);
  const isShown = breaks
    .filter(isAboveTheLock)
    .some((one) => isCaught(one) || one.missed?.cause === "busy");
  return [
    ...(why ? [`the unprotected counter was not shown: ${why}`] : []),
    ...(isShown ? [] : ["no break of the semaphore or the FIFO was shown"]),
  ];
}

function problemsOfBreak(broken: Break): string[] {
  const { name, error, runs, controls, explored, misfit } = broken;
  if (misfit) return [];
  if (error) return [`harness error in break ${name}: ${error}`];
  const found = [
    ...runs.filter((run) => !run.result),
    ...controls.filter((run) => !passed(run)),
  ].map(whatFailed);
  if (!isCaught(broken) && !isExcused(broken) && !broken.missed)
    found.push(`break ${name} was not reproduced in any run`);
  if (!explored || explored.verdict === "verified")
    found.push(`the explorer found no violation for break ${name}`);
  return found;
}

function whatFailed({ args, backend, cores, result, error }: Run): string {
  const what = result ? `${result.symptom} (${result.message})` : `harness error (${error})`;
  return `${args.join(" ")} on ${backend}, ${plural(cores, "core")}: ${what}`;
}

/** The verdict in a sentence or two, without the word PASS or FAIL. */
export function summary(results: Results): string {
  const runs = correctRuns(results);
  const { breaks } = results;
  const excused = breaks.filter(isExcused).length;
  const misfits = breaks.filter(({ misfit }) => misfit).map(({ name }) => name);
  const missed = Map.groupBy(
    breaks.filter(({ missed }) => missed),
    ({ missed }) => missed?.reason,
  );
  return (
    `${runs.filter(passed).length} of ${plural(runs.length, "run")} of the correct code passed, and ` +
    `${breaks.filter(isCaught).length} of ${plural(breaks.length, "deliberate break")} were caught.` +
    (excused ? ` Not reproduced, for want of a second core: ${plural(excused, "break")}.` : "") +
    [...missed]
      .map(
        ([reason, some]) =>
          ` Not reproduced: ${listed(
            some.map(({ name }) => name),
            "and",
          )} (${reason}).`,
      )
      .join("") +
    (misfits.length ? ` Not applicable to this source: ${listed(misfits, "and")}.` : "")
  );
}
