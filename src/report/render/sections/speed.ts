// The report's two small tables, and the appendix's section on speed.
import { figure, plural } from "../../../base/text.ts";
import type { Results, Run } from "../../results.ts";
import { passed, showedBreak } from "../../verdict.ts";
import { type Block, table, text } from "../blocks/markdown.ts";
import { throughputFigure } from "./figures.ts";
import { appendixLink, HEADINGS } from "./headings.ts";
import { BACKEND_TITLES, millionsPerSecond, processesFirst, runsTable, sampleLog } from "./runs.ts";

export function coresAndSpeedSection(results: Results): Block[] {
  const { correct, breaks, coreCounts, backends } = results;
  const share = (good: number, all: number): string => (all > 0 ? `${good} of ${all}` : "not run");
  const rows = processesFirst(backends).flatMap((backend) =>
    coreCounts.map((cores) => {
      const here = (runs: readonly Run[]): Run[] =>
        runs.filter((run) => run.backend === backend && run.cores === cores);
      const passing = (runs: readonly Run[]): string =>
        share(here(runs).filter(passed).length, here(runs).length);
      const tried = breaks.filter(({ runs }) => here(runs).length > 0);
      const caught = tried.filter((broken) =>
        here(broken.runs).some((run) => showedBreak(run, broken)),
      );
      const [fastest] = here(correct.throughput).filter(
        (run) => passed(run) && run.result?.sizes.writers === 1,
      );
      return [
        `${BACKEND_TITLES[backend]}, ${plural(cores, "core")}`,
        ...[
          correct.counter,
          correct.semaphore,
          [...correct.single, ...correct.acid, ...correct.multi, ...correct.throughput],
        ].map(passing),
        share(caught.length, tried.length),
        fastest ? figure(millionsPerSecond(fastest), 1) : "not run",
      ];
    }),
  );
  return [
    `## ${HEADINGS.cores}`,
    `The runs that passed, the breaks that showed, and the FIFO's rate from one writer. Some races need two cores. The appendix has ${appendixLink("every run", HEADINGS.matrix)} and ${appendixLink("every break", HEADINGS.breaks)}.`,
    table([["On", "Counter", "Semaphore", "FIFO", "Breaks", "Million words/s"], ...rows], "lrrrrr"),
    ...timings(results),
  ];
}

function timings({ timings: { rows, error } }: Results): Block[] {
  if (error) return [`The primitives could not be timed: ${text(error)}`];
  const cells = rows.map(({ name, medianNs, p99Ns }) => [
    text(name),
    `${figure(medianNs, 1)} ns`,
    `${figure(p99Ns, 1)} ns`,
  ]);
  return [
    "The primitives with nobody competing, timed by mitata. It times calls this short in batches, so p99 is that of a batch's mean.",
    table([["Operation", "Median", "p99"], ...cells], "lrr"),
  ];
}

export function speedSection(results: Results): Block[] {
  const { correct, backends } = results;
  return [
    `## ${HEADINGS.speed}`,
    "FIFO throughput to one checking reader, one run each. It includes the JIT's warm-up, which every processor goes through on its own.",
    runsTable(correct.throughput, backends, {
      sizes: { Writers: (s) => s.writers, Words: (s) => s.writers * s.items },
      passed: (_, run) => `${figure(millionsPerSecond(run), 2)} M words/s`,
    }),
    ...sampleLog(correct.throughput.filter((run) => !passed(run))),
    ...throughputFigure(results),
  ];
}
