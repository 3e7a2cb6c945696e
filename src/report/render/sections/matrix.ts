// A section for each of the assignment's four problems.

import { figure, plural } from "../../../base/text.ts";
import type { ScenarioResult } from "../../../scenarios/result.ts";
import type { Results } from "../../results.ts";
import type { Block } from "../blocks/markdown.ts";
import { designOf } from "./design.ts";
import { lostUpdatesFigure, occupancyFigure } from "./figures.ts";
import { HEADINGS } from "./headings.ts";
import { type Columns, passedIn, runsTable, sampleLog } from "./runs.ts";

const WORDS: Columns["sizes"] = { Slots: (s) => s.capacity, Words: (s) => s.writers * s.items };

export function lockSection(results: Results): Block[] {
  const runs = results.correct.counter;
  return [
    `## ${HEADINGS.lock}`,
    ...designOf(results, "tas.ts"),
    ...designOf(results, "spinlock.ts"),
    "In the test, each processor increments one shared counter with a separate load and store while it holds the lock.",
    runsTable(runs, results.backends, {
      sizes: { Processors: (s) => s.procs, Increments: (s) => s.procs * s.items },
      passed: (r) => `${passedIn(r)}, ${figure((r.expected ?? 0) - (r.counted ?? 0))} lost`,
    }),
    ...sampleLog(runs),
    ...lostUpdatesFigure(results),
  ];
}

export function semaphoreSection(results: Results): Block[] {
  const { correct, backends } = results;
  return [
    `## ${HEADINGS.semaphores}`,
    ...designOf(results, "sem.ts"),
    "In the test, producers and consumers pass permits to and fro, timing some posts for the instant a waiter falls asleep. Then all compete for a few permits, while a tally checks that there are never more holders than permits. Every fourth P begins with `semTry`.",
    runsTable(correct.semaphore, backends, {
      sizes: {
        Processors: (s) => s.procs,
        Permits: (s) => s.capacity,
        "Rounds each": (s) => s.items,
      },
      passed: (r) => `${passedIn(r)}, ${plural(r.sleeps, "sleep")}`,
    }),
    ...sampleLog(correct.semaphore),
  ];
}

export function fifoSection(results: Results): Block[] {
  const { correct, backends } = results;
  const hasTides = correct.multi.some(({ result }) => result?.weak !== undefined);
  return [
    `## ${HEADINGS.fifo}`,
    ...designOf(results, "fifo.ts"),
    `With several readers, the test checks that each word arrives exactly once and that each reader sees each writer in order.${hasTides ? " The readers let the buffer fill, and then read it empty together." : ""}`,
    runsTable(correct.multi, backends, {
      sizes: { Writers: (s) => s.writers, Readers: (s) => s.readers, ...WORDS },
      passed: hasTides ? swings : passedIn,
    }),
    ...sampleLog(correct.multi),
  ];
}

export function acidSection(results: Results): Block[] {
  const { single, acid } = results.correct;
  return [
    `## ${HEADINGS.acid}`,
    "Each word carries its writer, a sequence number and a check value over both, and the reader examines all 64 bits as it arrives. It tells missing, duplicated, reordered and garbled words apart. A watchdog calls a hang when nobody makes progress. First, one writer and one reader:",
    runsTable(single, results.backends, { sizes: WORDS, passed: passedIn }),
    "Then many writers. Left alone they would keep the buffer full, so they send in bursts: the reader waits until the buffer is full and a writer sleeps, and then reads it empty. Fills and drains are counted as the reader sees them.",
    runsTable(acid, results.backends, {
      sizes: { Writers: (s) => s.writers, ...WORDS },
      passed: swings,
    }),
    ...sampleLog([...single, ...acid]),
    ...occupancyFigure(results),
  ];
}

function swings({ weak, fills = 0, drains = 0 }: ScenarioResult): string {
  return `${weak ? "**weak** " : ""}pass, ${plural(fills, "fill")}, ${plural(drains, "drain")}`;
}
