// What a teacher wants to know of a class's solutions, for the terminal, the report and the gradebook.
import { resolve } from "node:path";
import { stringify } from "csv-stringify/sync";
import { listed, placeOf, plural } from "../../base/text.ts";
import { namesIn } from "../../base/usage-error.ts";
import { type Check, REQUIREMENTS } from "../../explore/rules/requirements.ts";
import { briefOf, type Finding, type Solution } from "../result.ts";
import { sharedFolders } from "../source/paths.ts";

export const PROBLEMS = ["1 Lock", "2 Semaphore", "3 FIFO", "4 Acid test"];

/** Each folder's path, less the part that all share. */
export function namesOf(solutions: readonly Solution[]): string[] {
  const paths = solutions.map(({ path }) => resolve(path));
  const shared = sharedFolders(paths);
  return paths.map((path) => path.split("/").slice(shared).join("/") || path);
}

/** Like "PASS: spin lock only". A verdict is never given without what it is about. */
export function headline({ verdict, covers, uncovered, departures }: Solution): string {
  const isWhole = ["spin lock", "semaphore", "FIFO"].every((part) => covers.includes(part));
  const parts = covers.length > 0 ? `: ${listed(covers, "and")}${isWhole ? "" : " only"}` : "";
  const departs = departures.length > 0 ? `, with ${plural(departures.length, "departure")}` : "";
  const rest = uncovered.length > 0 ? `; not checked: ${listed(uncovered, "and")}` : "";
  return verdict.toUpperCase() + parts + departs + rest;
}

/** The worst result among each problem's checks. */
export function byProblem({ checks }: Solution): Check["result"][] {
  return PROBLEMS.map((_, n) => {
    const ofProblem = checks.filter(({ name }) => REQUIREMENTS[name].problem === n + 1);
    // A condition variable stands in for the semaphore.
    const hasStandIn = ofProblem.some(({ name }) => name === "cv-wakes");
    const order = hasStandIn
      ? (["fail", "departs", "unchecked"] as const)
      : (["fail", "departs", "absent", "unchecked"] as const);
    return order.find((result) => ofProblem.some((check) => check.result === result)) ?? "pass";
  });
}

/** The cause in a few words. */
export function gist(solution: Solution): string {
  const { findings, departures, verdict } = solution;
  const [first, ...more] = findings;
  if (first)
    return `${placeOf(first)}${briefOf(first)}${more.length > 0 ? ` (and ${more.length} more)` : ""}`;
  const scope = headline({ ...solution, departures: [] }).slice(verdict.length + 2);
  return [scope, ...new Set(departures.map(briefOf))].join("; ");
}

export function provenance({ shownBy, reproduced }: Finding): string {
  return `Shown by ${shownBy}.${reproduced ? " The trace was reproduced on real processes." : ""}`;
}

export function tally(solutions: readonly Solution[]): string {
  const count = (verdict: Solution["verdict"]): number =>
    solutions.filter((one) => one.verdict === verdict).length;
  return `${plural(solutions.length, "solution")}: ${count("pass")} passed, ${count("fail")} failed, ${count("inconclusive")} inconclusive.`;
}

/** How many solutions have each kind of mistake: bugs before departures, the commonest first. */
export function countsByKind(
  solutions: readonly Solution[],
): { brief: string; count: number; isDeparture: boolean }[] {
  const kindsIn = (findings: readonly Finding[]): Finding["kind"][] => [
    ...new Set(findings.map(({ kind }) => kind)),
  ];
  const isBug =
    ({ departures }: Solution) =>
    (finding: Finding) =>
      finding.kind !== "missing-part" && !departures.includes(finding);
  const bugs = solutions.flatMap((one) =>
    one.verdict === "fail" ? kindsIn(one.findings.filter(isBug(one))) : [],
  );
  return [bugs, solutions.flatMap(({ departures }) => kindsIn(departures))].flatMap((kinds) =>
    [...Map.groupBy(kinds, (kind) => kind)]
      .map(([kind, { length }]) => ({
        brief: briefOf({ kind }),
        count: length,
        isDeparture: kinds !== bugs,
      }))
      .sort((a, b) => b.count - a.count),
  );
}

/**
 * A header, and a row for each solution. The byte-order mark tells a spreadsheet that it is UTF-8, and
 * a cell that could be taken for a formula gets an apostrophe in front.
 */
export function gradebook(solutions: readonly Solution[]): string {
  const [names, requirements] = [namesOf(solutions), namesIn(REQUIREMENTS)];
  const header = [
    "folder",
    "verdict",
    ...PROBLEMS.map((_, n) => `problem ${n + 1}`),
    "kind",
    "cause",
    "file",
    "line",
    "departures",
    ...requirements,
  ];
  const rows = solutions.map((solution, n) => {
    const [first] = solution.findings;
    const cause = first ? [first.kind, briefOf(first), first.file, first.line] : ["", "", "", ""];
    const results = requirements.map(
      (name) => solution.checks.find((check) => check.name === name)?.result,
    );
    return [
      names[n],
      solution.verdict,
      ...byProblem(solution),
      ...cause,
      solution.departures.map(({ kind }) => kind).join(" "),
      ...results,
    ];
  });
  return stringify([header, ...rows], {
    bom: true,
    escape_formulas: true,
    record_delimiter: "windows",
    quoted_match: /[;\t\r\n]/,
  });
}
