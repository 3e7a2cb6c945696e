import { listed, placeOf, plural } from "../base/text.ts";
import type { Break, Results, Run } from "./results.ts";

/** `incomplete`: nothing was found wrong with the code, but the harness could not do all its runs. */
export type Verdict = "pass" | "fail" | "incomplete";

export function passed(run: Run): boolean {
  return run.result?.verdict === "pass";
}

export function failed(run: Run): boolean {
  return run.result?.verdict === "fail";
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

/** The harness failed in it, so it had no full chance to show. */
export function wasHindered({ error, runs }: Break): boolean {
  return error !== null || runs.some((run) => !run.result);
}

export function isStrong(run: Run): boolean {
  return passed(run) && run.result?.weak === false;
}

export function correctRuns(results: Results): Run[] {
  return Object.values(results.correct).flat();
}

export function verdictOf(results: Results): Verdict {
  if (failures(results).length > 0) return "fail";
  return harnessErrors(results).length > 0 ? "incomplete" : "pass";
}

/** All that is not as required, the most useful first. The report passes if there is nothing. */
export function problems(results: Results): string[] {
  return [...failures(results), ...harnessErrors(results)];
}

function failures(results: Results): string[] {
  const { correct, explorer, breaks } = results;
  // The explorer stops at a bug, and names its line. So its last result comes first.
  const found = explorer.models
    .filter(({ verdict }) => verdict !== "verified" && verdict !== "cannot-check")
    .map((result) => `model ${result.model} is not verified: ${placeOf(result)}${result.message}`)
    .reverse();
  found.push(...correctRuns(results).filter(failed).map(whatFailed));
  for (const [group, runs] of Object.entries(correct)) {
    if (runs.length === 0) found.push(`there is no ${group} run`);
  }
  if (wasWeak(correct.acid)) found.push("the acid test was weak");
  if (wasWeak(correct.multi)) found.push("the test with several readers was weak");
  if (breaks.length === 0) found.push("no break was tried");
  return [...found, ...breaks.flatMap(failuresOfBreak), ...tooFewBreaks(breaks)];
}

function harnessErrors(results: Results): string[] {
  const { explorer, breaks } = results;
  const runs = [
    ...correctRuns(results),
    ...breaks.flatMap(({ runs, controls }) => [...runs, ...controls]),
  ];
  return [
    ...runs.filter((run) => !run.result).map(whatFailed),
    ...(explorer.error ? [`harness error in the explorer: ${explorer.error}`] : []),
    ...breaks.flatMap(({ name, error }) =>
      error ? `harness error in break ${name}: ${error}` : [],
    ),
  ];
}

function wasWeak(runs: readonly Run[]): boolean {
  return runs.every(passed) && runs.some((run) => run.result?.weak) && !runs.some(isStrong);
}

/** A break may not fit, or may not show, but the assignment asks for two kinds. */
function tooFewBreaks(breaks: readonly Break[]): string[] {
  if (!breaks.some(({ misfit, missed }) => misfit || missed)) return [];
  const counter = breaks.find(({ name }) => name === "no-lock");
  const why = counter?.misfit ?? (counter?.missed?.cause === "narrow" && counter.missed.reason);
  const isShown = breaks
    .filter((one) => problemOf(one) > 1)
    .some((one) => isCaught(one) || wasHindered(one) || one.missed?.cause === "busy");
  return [
    ...(why ? [`the unprotected counter was not shown: ${why}`] : []),
    ...(isShown ? [] : ["no break of the semaphore or the FIFO was shown"]),
  ];
}

/** The problem of the assignment whose code a break changes. */
export function problemOf({ problem, file }: Break): number {
  // Release 0.1 did not record it, and its only helper was the semaphore's.
  return problem ?? (/\/(tas|spinlock)\.ts$/.test(file) ? 1 : file.endsWith("/fifo.ts") ? 3 : 2);
}

function failuresOfBreak(broken: Break): string[] {
  const { name, error, controls, explored, misfit, missed } = broken;
  if (misfit || error) return [];
  const found = controls.filter(failed).map(whatFailed);
  if (!isCaught(broken) && !isExcused(broken) && !wasHindered(broken) && !missed)
    found.push(`break ${name} was not reproduced in any run`);
  if (!explored || explored.verdict === "verified")
    found.push(`the explorer found no violation for break ${name}`);
  return found;
}

function whatFailed({ args, backend, cores, result, error }: Run): string {
  const what = result ? `${result.symptom} (${result.message})` : `harness error (${error})`;
  return `${args.join(" ")} on ${backend}, ${plural(cores, "core")}: ${what}`;
}

/** The verdict in a sentence or two, without its word. */
export function summary(results: Results): string {
  const runs = correctRuns(results);
  const { breaks } = results;
  const names = (some: readonly Break[]): string =>
    listed(
      some.map(({ name }) => name),
      "and",
    );
  const excused = breaks.filter(isExcused).length;
  const misfits = breaks.filter(({ misfit }) => misfit);
  const missed = Map.groupBy(
    breaks.filter(({ missed }) => missed),
    ({ missed }) => missed?.reason,
  );
  const errors = harnessErrors(results).length;
  return [
    `${runs.filter(passed).length} of ${plural(runs.length, "run")} of the correct code passed, and`,
    `${breaks.filter(isCaught).length} of ${plural(breaks.length, "deliberate break")} were caught.`,
    excused && `Not reproduced, for want of a second core: ${plural(excused, "break")}.`,
    ...[...missed].map(([reason, some]) => `Not reproduced: ${names(some)} (${reason}).`),
    misfits.length && `Not applicable to this source: ${names(misfits)}.`,
    errors && `The harness could not do ${plural(errors, "step")}, which says nothing of the code.`,
  ]
    .filter(Boolean)
    .join(" ");
}
