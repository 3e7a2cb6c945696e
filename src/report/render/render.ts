// The report is what a grader reads. The appendix has all the rest of the results.
import type { Results } from "../results.ts";
import { verdictOf } from "../verdict.ts";
import { text } from "./blocks/markdown.ts";
import { type Rendered, renderPage } from "./blocks/page.ts";
import { breaksSection } from "./sections/breaks.ts";
import { conventionsSection } from "./sections/conventions.ts";
import { explorerSection } from "./sections/explorer.ts";
import { matrixSection } from "./sections/matrix.ts";
import { overview } from "./sections/overview.ts";
import { problemSections } from "./sections/problems.ts";
import { coresAndSpeedSection, speedSection } from "./sections/speed.ts";

export function render(results: Results): { report: Rendered; appendix: Rendered } {
  const { title, sourceHash } = results;
  const hasPassed = verdictOf(results) === "pass";
  const of = sourceHash ? `, on source ${text(sourceHash)}` : "";
  return {
    report: renderPage({
      ...{ title, hasPassed, hasContents: false, front: overview(results) },
      body: [conventionsSection, problemSections, coresAndSpeedSection].flatMap((section) =>
        section(results),
      ),
    }),
    appendix: renderPage({
      ...{ title: `Appendix: ${title}`, hasPassed, hasContents: true },
      front: [`# Appendix: ${text(title)}`, `All the results behind the [report](report.md)${of}.`],
      body: [breaksSection, explorerSection, matrixSection, speedSection].flatMap((section) =>
        section(results),
      ),
    }),
  };
}
