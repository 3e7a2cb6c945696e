// The first screen: does it work, and was failure shown?
import { figure, listed, placeOf, plural } from "../../../base/text.ts";
import type { ModelResult } from "../../../explore/result.ts";
import { type Check, REQUIREMENTS } from "../../../explore/rules/requirements.ts";
import { namesChecks, requirementsShown, type Shown } from "../../requirements.ts";
import type { Break, Results, Run } from "../../results.ts";
import {
  correctRuns,
  failed,
  isCaught,
  isExcused,
  isStrong,
  passed,
  problems,
  summary,
  verdictOf,
  wasHindered,
} from "../../verdict.ts";
import { type Block, link, list, table, text } from "../blocks/markdown.ts";
import { authorship } from "./conventions.ts";
import { appendixLink, HEADINGS, PROBLEM_HEADINGS } from "./headings.ts";

const PROBLEMS_SHOWN = 4;

export function overview(results: Results): Block[] {
  const { title, author, course, date, machine, sourceHash } = results;
  const { cpu, system, bun, cores } = machine;
  const facts = {
    Author: author,
    Course: course,
    Date: date,
    Machine: `${cpu}, ${plural(cores, "core")}, ${system}, Bun ${bun}`,
    Source:
      sourceHash &&
      `${sourceHash} (the hash of the code that is listed here, and that every run used)`,
  };
  const found = problems(results);
  const shown = found.slice(0, PROBLEMS_SHOWN).map(text);
  if (found.length > shown.length) shown.push(`and ${figure(found.length - shown.length)} more`);
  return [
    `# ${text(title)}`,
    list(
      Object.entries(facts).flatMap(([name, fact]) => (fact ? [`**${name}:** ${text(fact)}`] : [])),
    ),
    `> **Verdict: ${verdictOf(results).toUpperCase()}.** ${text(summary(results))}`,
    ...(found.length ? [list(shown)] : []),
    table([["Problem", "What the assignment asks", "Evidence"], ...requirements(results)]),
    ...explorerLimits(results),
    ...[authorship(results)].filter(Boolean),
    conditions(results),
  ];
}

/** One row for each problem, so that all the requirements fit on a screen. */
function requirements(results: Results): string[][] {
  const { correct, breaks, listings } = results;
  const shown = requirementsShown(results).filter(
    ({ runs, models }) => namesChecks(results) || runs.length + models.length > 0,
  );
  const further = [[lostUpdates(breaks)], [], [], [strength(correct.acid)]];
  const problemRows = PROBLEM_HEADINGS.map((heading, n) => {
    const ofProblem = shown.filter(({ name }) => REQUIREMENTS[name].problem === n + 1);
    const items = ofProblem.map(requirementItem);
    const evidence = [
      runsPassed([...new Set(ofProblem.flatMap(({ runs }) => runs))]),
      modelsVerified(ofProblem.flatMap(({ models }) => models)),
    ];
    return [
      link(`${n + 1}`, heading),
      [...items, ...further[n]].join(" "),
      evidence.filter(Boolean).join(", "),
    ];
  });

  const onProcesses = correctRuns(results).filter((run) => run.backend === "processes");
  const [caught, misfits] = [
    breaks.filter(isCaught).length,
    breaks.filter(({ misfit }) => misfit).length,
  ];
  const sharesBySignals = onProcesses.some(failed)
    ? "fail"
    : onProcesses.some(passed)
      ? "pass"
      : "unchecked";
  const overall = [
    item(sharesBySignals, "Processes share an mmap region and wake by SIGUSR1"),
    item(
      caught > 0 ? "pass" : breaks.some(isUntried) ? "unchecked" : "fail",
      "Failure is shown when the code is broken",
    ),
    item(
      listings.length > 0 ? "pass" : "fail",
      listings.some(({ by }) => by)
        ? "The code and its test program are listed below"
        : "The code is listed below",
    ),
  ];
  const evidence = [
    `${caught} of ${appendixLink(plural(breaks.length, "break"), HEADINGS.breaks)} caught${misfits ? ` (${misfits} not applicable)` : ""}`,
    modelsVerified(results.explorer.models),
  ];
  return [...problemRows, ["All", overall.join(" "), evidence.filter(Boolean).join(", ")]];
}

function requirementItem({ name, result, lacksModel }: Shown): string {
  const { text } = REQUIREMENTS[name];
  if (!lacksModel || result === "fail") return item(result, text);
  return result === "pass"
    ? item(result, `${text} (by stress runs alone)`)
    : `*No model: ${text}.*`;
}

/** Each reason once. */
function explorerLimits({ explorer }: Results): string[] {
  const unchecked = explorer.models.filter(({ verdict }) => verdict === "cannot-check");
  return [...new Set(unchecked.map((result) => text(placeOf(result) + result.message)))];
}

function item(result: Check["result"], sentence: string): string {
  if (result === "pass") return `**OK**\u00a0${sentence}.`;
  return result === "fail" ? `**FAIL: ${sentence}.**` : `*Not shown: ${sentence}.*`;
}

/** The machine gave it no fair chance. */
function isUntried(broken: Break): boolean {
  return wasHindered(broken) || broken.missed?.cause === "busy";
}

function lostUpdates(breaks: readonly Break[]): string {
  const noLock = breaks.find(({ name }) => name === "no-lock");
  const sentence = "Without it, updates are lost";
  if (noLock && isCaught(noLock)) return item("pass", sentence);
  if (noLock && isExcused(noLock))
    return item("unchecked", `${sentence} (not reproduced on 1 core)`);
  if (noLock && isUntried(noLock)) return item("unchecked", `${sentence} (not reproduced)`);
  return item("fail", `${sentence} (${noLock?.misfit ? "not applicable" : "not reproduced"})`);
}

function strength(acid: readonly Run[]): string {
  const strong = acid.filter(isStrong);
  if (strong.length === 0) return item("unchecked", "The buffer fills and empties many times");
  const swings = strong.map(({ result }) => Math.min(result?.fills ?? 0, result?.drains ?? 0));
  return item(
    "pass",
    `The buffer fills and empties ${figure(Math.min(...swings))} times or more in ${plural(strong.length, "run")}`,
  );
}

function runsPassed(runs: readonly Run[]): string {
  return runs.length > 0
    ? `${runs.filter(passed).length} of ${plural(runs.length, "run")} passed`
    : "";
}

function modelsVerified(models: readonly ModelResult[]): string {
  const verified = models.filter(({ verdict }) => verdict === "verified").length;
  return models.length > 0
    ? `${verified} of ${appendixLink(plural(models.length, "model"), HEADINGS.explorer)} verified`
    : "";
}

function conditions(results: Results): string {
  const { quick, machine, coreCounts, unavailable } = results;
  const cores = `${listed(coreCounts.map(String), "or")} ${coreCounts.at(-1) === 1 ? "core" : "cores"}`;
  return [
    machine.hasAffinity
      ? `Each run is a child process, pinned to ${cores}, that reads its own CPU affinity back.`
      : "This system offers no CPU affinity (taskset), so each run is a child process on all cores.",
    "A model is a small test that an explorer runs through every possible interleaving.",
    ...(namesChecks(results)
      ? []
      : ["These results have no check of the assignment's other requirements."]),
    ...(quick ? ["This is a quick report, with fewer and shorter runs."] : []),
    ...unavailable.map(
      ({ backend, reason }) => `The ${backend} back end did not run: ${text(reason)}.`,
    ),
  ].join(" ");
}
