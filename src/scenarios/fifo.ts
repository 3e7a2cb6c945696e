// The three FIFO scenarios: who does what, and the verdict. The readers come first, then the writers.

import { fifoBytes, fifoInit, semInit } from "../answer/operations.ts";
import { figure, plural } from "../base/text.ts";
import { asleepOn } from "../machine/processor.ts";
import type { Arena } from "./arena.ts";
import type { Sizes } from "./catalog.ts";
import { corruption, createChecker, describeBadWord, firstUnseen, settle } from "./checker.ts";
import { Gauge } from "./gauge.ts";
import { Journal } from "./journal.ts";
import type { Program, ProgramType } from "./program.ts";
import { PROGRESS } from "./watchdog.ts";
import {
  echoes,
  followTides,
  leadTides,
  read,
  write,
  writeInTides,
} from "./writers-and-readers.ts";

/** A test in tides with fewer fills or drains than this is weak. */
const STRONG_SWINGS = 100;

export const fifoAcid: ProgramType = { bytes, build: (arena, sizes) => build(arena, sizes, true) };
/** One reader takes the words as they come. */
export const fifoStream: ProgramType = {
  bytes,
  build: (arena, sizes) => build(arena, sizes, sizes.readers > 1),
};

function bytes(sizes: Sizes): number {
  return fifoBytes(sizes.capacity) + 4 * seenCells(sizes);
}

function seenCells({ readers, writers, items }: Sizes): number {
  return readers > 1 ? Math.ceil((writers * items) / 32) : 0;
}

function build(arena: Arena, sizes: Sizes, hasTides: boolean): Program {
  const { procs, writers, readers, items, capacity } = sizes;
  const total = writers * items;
  const fifoStart = arena.used;
  const fifo = arena.fifo("fifo", capacity);
  const fifoEnd = arena.used;
  const [even, odd, ebb, done] = ["even gate", "odd gate", "ebb", "done"].map((name) =>
    arena.sem(name),
  );
  const journal = new Journal(arena);
  const hasBadEcho = arena.ints(1);
  const stream = { writers, items, seen: readers > 1 ? arena.ints(seenCells(sizes)) : undefined };

  function progressOf(from: number, to: number): number {
    let sum = 0;
    for (let n = from; n < to; n++) sum += Atomics.load(arena.status[n], PROGRESS);
    return sum;
  }

  const gauge = new Gauge(arena, capacity, {
    words: () => progressOf(readers, procs) - progressOf(0, readers),
    isWriterAsleep(): boolean {
      for (let n = readers; n < procs; n++) {
        const offset = asleepOn(n);
        if (offset >= fifoStart && offset < fifoEnd) return true;
      }
      return false;
    },
  });

  return {
    intro: () =>
      `${plural(writers, "writer")}, ${plural(readers, "reader")}, ${plural(items, "word")} a writer, ${plural(capacity, "slot")}`,
    total,
    unit: "words",
    role: (procnum) => (procnum < readers ? "reader" : `writer ${procnum - readers + 1}`),
    done: () => progressOf(0, readers),

    init(): void {
      fifoInit(fifo, capacity);
      for (const s of [even, odd, ebb, done]) semInit(s, 0);
    },

    run(procnum, status): void {
      const rig = { sizes, fifo, gates: [even, odd] as const, ebb, done, status };
      if (procnum >= readers) {
        const writer = procnum - readers + 1;
        if (hasTides) writeInTides(rig, writer);
        else write(rig, writer, 0, items);
        return;
      }
      const check = createChecker(stream, (finding) => journal.add(finding));
      const reader = { ...rig, check, gauge: procnum === 0 ? gauge : undefined };
      if (!hasTides) read(reader, total);
      else if (procnum === 0) leadTides(reader, gauge);
      else followTides(reader, procnum);
      if (procnum === 0 && !echoes(rig)) hasBadEcho[0] = 1;
    },

    failure(finished) {
      const unseen = finished ? firstUnseen(stream) : [];
      const found = [...settle(journal.read()), ...unseen].map(describeBadWord);
      if (hasBadEcho[0]) found.push("the emptied FIFO did not give back what was then put in");
      return corruption(found);
    },

    summary() {
      const [sent, received] = [progressOf(readers, procs), progressOf(0, readers)];
      const { fills, drains, occupancy } = gauge;
      const figures = { sent, received, fills, drains };
      const lines = [
        `sent ${figure(sent)}, received ${figure(received)}; seen to fill ${plural(fills, "time")} and drain ${plural(drains, "time")}`,
      ];
      if (!hasTides) return { figures, lines };
      const weak = Math.min(fills, drains) < STRONG_SWINGS || !gauge.hasSeenSleeper;
      if (weak && received === total) {
        lines.push(
          `WEAK: a strong test fills and drains ${STRONG_SWINGS} times and has writers sleep; raise --items`,
        );
      }
      return { figures: { ...figures, weak, ...(readers === 1 && { occupancy }) }, lines };
    },
  };
}
