import { figure } from "../../../base/text.ts";
import type { Results } from "../../results.ts";
import { passed } from "../../verdict.ts";
import { type Block, table, text } from "../blocks/markdown.ts";
import { throughputFigure } from "./figures.ts";
import { HEADINGS } from "./headings.ts";
import { millionsPerSecond, runsTable, sampleLog } from "./runs.ts";

export function speedSection(results: Results): Block[] {
  const { timings, correct, backends } = results;
  const rows = timings.rows.map(({ name, medianNs, p99Ns }) => [
    text(name),
    `${figure(medianNs, 1)} ns`,
    `${figure(p99Ns, 1)} ns`,
  ]);
  return [
    `## ${HEADINGS.speed}`,
    "The primitives on one thread with nobody competing, timed by mitata. It times calls this short in batches, so p99 is that of a batch's mean.",
    timings.error
      ? `**Harness error:** ${text(timings.error)}`
      : table([["Operation", "Median", "p99"], ...rows], "lrr"),
    "FIFO throughput to one checking reader, one run each. It includes the JIT's warm-up, which every processor goes through on its own.",
    runsTable(correct.throughput, backends, {
      sizes: { Writers: (s) => s.writers, Words: (s) => s.writers * s.items },
      passed: (_, run) => `${figure(millionsPerSecond(run), 2)} M words/s`,
    }),
    ...sampleLog(correct.throughput.filter((run) => !passed(run))),
    ...throughputFigure(results),
  ];
}
