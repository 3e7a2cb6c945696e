// The report of `verify`, from the same blocks as the main one.
import { listed, placeOf } from "../../base/text.ts";
import { REQUIREMENTS } from "../../explore/rules/requirements.ts";
import {
  anchorsOf,
  type Block,
  fence,
  list,
  table,
  text,
} from "../../report/render/blocks/markdown.ts";
import { renderPage } from "../../report/render/blocks/page.ts";
import { traceBlock } from "../../report/render/blocks/trace.ts";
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

const TITLE = "Verification of C solutions";

/** `notes` say what was skipped, or not finished. */
export function renderSolutions(
  solutions: readonly Solution[],
  compiler: string,
  notes: readonly string[],
): { markdown: string; html: string } {
  const names = namesOf(solutions);
  const anchors = anchorsOf([TITLE, MISTAKES_HEADING, ...names]).slice(2);
  const rows = solutions.map((solution, n) => [
    `[${text(names[n])}](#${anchors[n]})`,
    marked(solution.verdict),
    ...byProblem(solution).map(marked),
    text(gist(solution)),
  ]);
  const counts = countsByKind(solutions).map((row) => row.map(text));
  return renderPage({
    title: TITLE,
    hasPassed: solutions.every(({ verdict }) => verdict === "pass"),
    hasContents: false,
    front: [
      `# ${TITLE}`,
      `> ${tally(solutions)}${compiler ? ` Compiled with ${text(compiler)}.` : ""}`,
      ...(notes.length > 0 ? [list(notes.map(text))] : []),
      table([COLUMNS, ...rows]),
      `## ${MISTAKES_HEADING}`,
      counts.length > 0
        ? table([["Solutions", "Mistake", "Sort"], ...counts], "r")
        : "None was found.",
    ],
    body: solutions.flatMap((solution, n) => section(solution, names[n])),
  });
}

const MISTAKES_HEADING = "Mistakes by kind";

function marked(result: string): string {
  return result === "fail" || result === "inconclusive" ? `**${result}**` : result;
}

function section(solution: Solution, name: string): Block[] {
  const { findings, evidence, checks } = solution;
  const facts = factsOf(solution).map((fact) => fact[0].toUpperCase() + fact.slice(1));
  const models = evidence.flatMap(({ kind, name }) => (kind === "model" ? name : []));
  const runs = evidence.flatMap((one) =>
    one.kind === "run" ? `${one.name} (${one.summary})` : [],
  );
  if (models.length > 0) facts.push(`Models verified: ${listed(models, "and")}`);
  if (runs.length > 0) facts.push(`Runs passed: ${listed(runs, "and")}`);
  const results = checks.map(({ name, result }) =>
    [`${REQUIREMENTS[name].problem}`, REQUIREMENTS[name].text, result].map(text).map(marked),
  );
  const isChecked = checks.some(({ result }) => result !== "unchecked");
  return [
    `## ${text(name)}`,
    `**${text(headline(solution))}**`,
    ...findings.flatMap((finding) => findingBlocks(finding, "")),
    ...merelyDeparts(solution).flatMap((one) =>
      findingBlocks({ ...one, trace: undefined }, "Departure: "),
    ),
    ...(isChecked ? [table([["Problem", "Requirement", "Result"], ...results], "r")] : []),
    ...(facts.length > 0 ? [list(facts.map(text))] : []),
  ];
}

function findingBlocks(finding: Finding, prefix: string): Block[] {
  const { message, rule, excerpt, line, trace, details } = finding;
  return [
    text(prefix + placeOf(finding) + message),
    ...(excerpt && line ? [{ ...excerpt, marked: line }] : []),
    ...(rule ? [`*Rule:* ${text(rule)}`] : []),
    ...(finding.shownBy ? [text(provenance(finding))] : []),
    ...(trace ? [traceBlock(trace)] : []),
    ...(details?.length ? [fence("text", details.join("\n"))] : []),
  ];
}
