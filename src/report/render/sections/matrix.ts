// The appendix's tables of all the runs of the correct code.
import { figure, plural } from "../../../base/text.ts";
import type { ScenarioResult } from "../../../scenarios/result.ts";
import type { Results } from "../../results.ts";
import { correctRuns } from "../../verdict.ts";
import type { Block } from "../blocks/markdown.ts";
import { lostUpdatesFigure, occupancyFigure } from "./figures.ts";
import { HEADINGS } from "./headings.ts";
import { type Columns, passedIn, runsTable, SHARED } from "./runs.ts";

const WORDS: Columns["sizes"] = { Slots: (s) => s.capacity, Words: (s) => s.writers * s.items };

export function matrixSection(results: Results): Block[] {
  const { correct, backends } = results;
  const hasRounds = correct.multi.some(({ result }) => result?.weak !== undefined);
  return [
    `## ${HEADINGS.matrix}`,
    ...(correctRuns(results).some(({ shared }) => shared)
      ? [
          `A run marked ${SHARED} shared the machine with others, though not its CPUs. Those under Speed ran alone.`,
        ]
      : []),
    "### The counter",
    runsTable(correct.counter, backends, {
      sizes: { Processors: (s) => s.procs, Increments: (s) => s.procs * s.items },
      passed: (r) => `${passedIn(r)}, ${figure((r.expected ?? 0) - (r.counted ?? 0))} lost`,
    }),
    ...lostUpdatesFigure(results),
    "### The semaphore",
    runsTable(correct.semaphore, backends, {
      sizes: {
        Processors: (s) => s.procs,
        Permits: (s) => s.capacity,
        "Rounds each": (s) => s.items,
      },
      passed: (r) => `${passedIn(r)}, ${plural(r.sleeps, "sleep")}`,
    }),
    "### One writer and one reader",
    runsTable(correct.single, backends, { sizes: WORDS, passed: passedIn }),
    "### Many writers and one reader",
    "Fills and drains are counted as the reader sees them.",
    runsTable(correct.acid, backends, {
      sizes: { Writers: (s) => s.writers, ...WORDS },
      passed: swings,
    }),
    ...occupancyFigure(results),
    "### Many writers and many readers",
    runsTable(correct.multi, backends, {
      sizes: { Writers: (s) => s.writers, Readers: (s) => s.readers, ...WORDS },
      passed: hasRounds ? swings : passedIn,
    }),
  ];
}

function swings({ weak, fills = 0, drains = 0 }: ScenarioResult): string {
  return `${weak ? "**weak** " : ""}pass, ${plural(fills, "fill")}, ${plural(drains, "drain")}`;
}
