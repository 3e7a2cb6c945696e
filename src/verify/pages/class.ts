// What a teacher wants to know of a class's solutions, for the terminal, the report and the gradebook.
import { resolve } from "node:path";
import { stringify } from "csv-stringify/sync";
import { listed, placeOf, plural } from "../../base/text.ts";
import { namesIn } from "../../base/usage-error.ts";
import { type Check, REQUIREMENTS } from "../../explore/rules/requirements.ts";
import { briefOf, type Finding, type Solution } from "../result.ts";
import { sharedFolders } from "../source/paths.ts";

const PROBLEMS = ["1 Lock", "2 Semaphore", "3 FIFO", "4 Acid test"];
export const COLUMNS = ["Folder", "Verdict", ...PROBLEMS, "Why"];
const WORST_FIRST = ["fail", "departs", "absent", "unchecked"] as const;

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
    const order = WORST_FIRST.filter((result) => result !== "absent" || !hasStandIn);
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

/** What a verdict rests on, a line each. */
export function factsOf({ found, assumed, leftOut, control }: Solution): string[] {
  return [
    ...found.map((one) => `found: ${one}`),
    ...assumed.map((one) => `assumed: ${one}`),
    ...leftOut.map((one) => `left out: ${one}`),
    ...(control ? [`cross-check: with test-and-set split in two, model ${control} fails`] : []),
  ];
}

/** The departures that --strict has not made findings. */
export function merelyDeparts({ findings, departures }: Solution): Finding[] {
  return departures.filter((one) => !findings.includes(one));
}

/** How many solutions have each kind of mistake: bugs before departures, the commonest first. */
export function countsByKind(solutions: readonly Solution[]): string[][] {
  const failed = solutions.filter(({ verdict }) => verdict === "fail");
  const bugs = failed.map(({ findings, departures }) =>
    findings.filter((one) => one.kind !== "missing-part" && !departures.includes(one)),
  );
  const departures = solutions.map((one) => one.departures);
  return [...counted(bugs, "bug"), ...counted(departures, "departure")];
}

function counted(bySolution: readonly (readonly Finding[])[], sort: string): string[][] {
  const briefs = bySolution.flatMap((findings) => [...new Set(findings.map(briefOf))]);
  const groups = [...Map.groupBy(briefs, String).values()].sort((a, b) => b.length - a.length);
  return groups.map((group) => [`${group.length}`, group[0], sort]);
}

/**
 * A header, and a row for each solution. The byte-order mark tells a spreadsheet that it is UTF-8, and
 * a cell that could be taken for a formula gets an apostrophe in front.
 */
export function gradebook(solutions: readonly Solution[]): string {
  const names = namesOf(solutions);
  const rows = solutions.map((solution, n) => {
    const { verdict, findings, departures, checks } = solution;
    const [first] = findings;
    const resultOf = (name: string): unknown => checks.find((one) => one.name === name)?.result;
    return {
      folder: names[n],
      verdict,
      ...Object.fromEntries(byProblem(solution).map((result, at) => [`problem ${at + 1}`, result])),
      kind: first?.kind,
      cause: first && briefOf(first),
      file: first?.file,
      line: first?.line,
      departures: departures.map(({ kind }) => kind).join(" "),
      ...Object.fromEntries(namesIn(REQUIREMENTS).map((name) => [name, resultOf(name)])),
    };
  });
  return stringify(rows, {
    header: true,
    bom: true,
    escape_formulas: true,
    record_delimiter: "windows",
    quoted_match: /[;\t\r\n]/,
  });
}
