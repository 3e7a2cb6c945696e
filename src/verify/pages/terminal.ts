// Solutions as plain text.
import { markdownTable } from "markdown-table";
import { columns, placeOf } from "../../base/text.ts";
import { REQUIREMENTS } from "../../explore/rules/requirements.ts";
import { traceTable } from "../../explore/trace/table.ts";
import type { Finding, Solution } from "../result.ts";
import {
  byProblem,
  COLUMNS,
  countsByKind,
  factsOf,
  gist,
  headline,
  merelyDeparts,
  namesOf,
  provenance,
  tally,
} from "./class.ts";

export function describeClass(solutions: readonly Solution[]): string {
  const names = namesOf(solutions);
  const rows = solutions.map((one, n) => [
    names[n],
    one.verdict.toUpperCase(),
    ...byProblem(one),
    gist(one),
  ]);
  const counts = countsByKind(solutions).map(([count, brief, sort]) => [
    `  ${count}`,
    sort === "bug" ? brief : `${brief} (${sort})`,
  ]);
  return [
    ...solutions.map(describe),
    columns([COLUMNS, ...rows]).join("\n"),
    ...(counts.length > 0 ? [["Mistakes by kind:", ...columns(counts)].join("\n")] : []),
    tally(solutions),
  ].join("\n\n");
}

export function describe(solution: Solution): string {
  const { path, verdict, checks, findings, evidence } = solution;
  const isChecked = checks.some(({ result }) => result !== "unchecked");
  const results = checks.map(({ name, result }) => [`  ${result}`, REQUIREMENTS[name].text]);
  const rests = evidence.map(({ kind, name, summary }) => [`  ${kind} ${name}`, summary]);
  return [
    `${path}: ${headline(solution)}`,
    ...factsOf(solution).map((fact) => `  ${fact}`),
    ...(verdict === "pass" ? ["", ...columns(rests)] : []),
    ...(isChecked ? ["", ...columns(results)] : []),
    ...merelyDeparts(solution).flatMap((one) => [
      "",
      `Departure: ${placeOf(one)}${one.message}`,
      `Rule: ${one.rule}`,
    ]),
    ...findings.flatMap(describeFinding),
  ].join("\n");
}

function describeFinding(finding: Finding): string[] {
  const { message, rule, shownBy, trace, details = [] } = finding;
  return [
    "",
    placeOf(finding) + message,
    ...(rule ? [`Rule: ${rule}`] : []),
    ...(shownBy ? [provenance(finding)] : []),
    ...(trace ? ["", markdownTable(traceTable(trace))] : []),
    ...details.map((detail) => `  ${detail}`),
  ];
}
