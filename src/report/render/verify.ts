// The report of `verify`, from the same blocks as the main one.
import { plural } from "../../base/text.ts";
import type { Finding, Solution } from "../../verify/result.ts";
import { type Block, fence, link, list, table, text } from "./markdown.ts";
import { renderPage } from "./render.ts";
import { traceBlock } from "./trace.ts";

const TITLE = "Verification of C solutions";

export function renderSolutions(
  solutions: readonly Solution[],
  compiler: string,
): { markdown: string; html: string } {
  const rows = solutions.map((solution, n) => [
    link(`${n + 1}`, headingOf(n)),
    text(solution.path),
    solution.verdict === "pass" ? "pass" : `**${solution.verdict}**`,
    text(gist(solution)),
  ]);
  return renderPage({
    title: TITLE,
    hasPassed: solutions.every(({ verdict }) => verdict === "pass"),
    front: [
      `# ${TITLE}`,
      `> ${tally(solutions)}${compiler ? ` Compiled with ${text(compiler)}.` : ""}`,
      table([["No.", "Folder", "Verdict", "Why"], ...rows], "r"),
    ],
    body: solutions.flatMap(section),
  });
}

export function tally(solutions: readonly Solution[]): string {
  const count = (verdict: Solution["verdict"]): number =>
    solutions.filter((one) => one.verdict === verdict).length;
  return `${plural(solutions.length, "solution")}: ${count("pass")} passed, ${count("fail")} failed, ${count("inconclusive")} inconclusive.`;
}

/** A few words for a table. */
export function gist({ findings: [first, ...more], evidence }: Solution): string {
  const count = (kind: string): number => evidence.filter((one) => one.kind === kind).length;
  if (!first)
    return `${plural(count("model"), "model")} verified, ${plural(count("run"), "run")} passed`;
  return `${placeOf(first)}${first.message.split(". ")[0].replace(/\.$/, "")}${more.length ? ` (and ${more.length} more)` : ""}`;
}

export function placeOf({ file, line }: Finding): string {
  return file ? `${file}:${line}: ` : "";
}

function section(
  { path, verdict, findings, found, assumed, evidence }: Solution,
  n: number,
): Block[] {
  const facts = [
    ...found.map((one) => `Found: ${text(one)}`),
    ...assumed.map((one) => `Assumed: ${text(one)}`),
  ];
  const rows = evidence.map(({ kind, name, summary }) => [`${kind} ${text(name)}`, text(summary)]);
  return [
    `## ${headingOf(n)}`,
    `**Verdict: ${verdict}.** Folder: ${text(path)}`,
    ...(facts.length ? [list(facts)] : []),
    ...findings.flatMap((finding) => [
      `${text(placeOf(finding) + finding.message)}${finding.shownBy ? ` Shown by ${text(finding.shownBy)}.` : ""}`,
      ...(finding.trace ? [traceBlock(finding.trace)] : []),
      ...(finding.details?.length ? [fence("text", finding.details.join("\n"))] : []),
    ]),
    ...(rows.length ? [table([["Passed", "Size"], ...rows])] : []),
  ];
}

function headingOf(n: number): string {
  return `Solution ${n + 1}`;
}
