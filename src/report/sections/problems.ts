// A section for each of the assignment's four problems.
import { figure, plural } from "../../text.ts";
import { lostUpdatesFigure, occupancyFigure } from "../figures.ts";
import type { Block } from "../markdown.ts";
import type { Results } from "../results.ts";
import { HEADINGS } from "./headings.ts";
import { type Columns, passedIn, runsTable, sampleLog } from "./runs.ts";

const WORDS: Columns["sizes"] = { Slots: (s) => s.capacity, Words: (s) => s.writers * s.items };

export function lockSection(results: Results): Block[] {
  const runs = results.correct.counter;
  return [
    `## ${HEADINGS.lock}`,
    "`tas` is one atomic exchange. `spinLock` repeats it until it returns 0, pausing briefly and then yielding the CPU between attempts, and `spinUnlock` is an atomic store. In the test, each processor increments one shared counter with a separate load and store while it holds the lock.",
    runsTable(runs, results.backends, {
      sizes: { Processors: (s) => s.procs, Increments: (s) => s.procs * s.items },
      passed: (r) => `${passedIn(r)}, ${figure((r.expected ?? 0) - (r.counted ?? 0))} lost`,
    }),
    ...sampleLog(runs),
    ...lostUpdatesFigure(results),
  ];
}

export function semaphoreSection({ correct, backends }: Results): Block[] {
  return [
    `## ${HEADINGS.semaphores}`,
    "A semaphore holds its count, a wait list with one bit for each of the 64 processors, and counters of sleeps and wake-ups, all under spin locks. `semWait` retries for a moment. Then it masks wake-ups, tests the count and joins the list under one hold of the lock, unlocks, and suspends; a wake-up sent in between stays pending, so none is lost. `semInc` empties the list and wakes everyone on it, and the woken compete again. For speed the count is kept in two parts, what V has posted and the stock that P draws on, each with its own lock and cache line.",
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

export function fifoSection({ correct, backends }: Results): Block[] {
  return [
    `## ${HEADINGS.fifo}`,
    "The FIFO is a circular buffer of 64-bit words with four semaphores and nothing else. `room` counts free slots and `words` filled ones; writers and readers sleep on those. `writing` and `reading` are spinning mutexes for the two indexes, held only while one word is copied. With several readers, the test checks that each word arrives exactly once and that each reader sees each writer in order.",
    runsTable(correct.multi, backends, {
      sizes: { Writers: (s) => s.writers, Readers: (s) => s.readers, ...WORDS },
      passed: passedIn,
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
      passed: (r) =>
        `${r.weak ? "**weak** " : ""}pass, ${plural(r.fills ?? 0, "fill")}, ${plural(r.drains ?? 0, "drain")}`,
    }),
    ...sampleLog([...single, ...acid]),
    ...occupancyFigure(results),
  ];
}
