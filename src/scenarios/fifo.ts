// The three FIFO scenarios: who does what, and the verdict. The readers come first, then the writers.

import { fifoBytes, fifoInit, fifoRd, fifoWr, semInit } from "../answer/operations.ts";
import { figure, plural } from "../base/text.ts";
import { asleepOn } from "../machine/processor.ts";
import { type Acid, read, reader, write, writer } from "./acid.ts";
import type { Arena } from "./arena.ts";
import type { Sizes } from "./catalog.ts";
import { corruption, createChecker, describeBadWord, firstUnseen, settle } from "./checker.ts";
import { Gauge } from "./gauge.ts";
import { Journal } from "./journal.ts";
import { firstReader, otherReader } from "./many-readers.ts";
import type { Program, ProgramType } from "./program.ts";
import { CHORES, PROGRESS } from "./watchdog.ts";
import { makeWord } from "./word.ts";

const LONGEST_ECHO = 2 ** 16;
/** A test in rounds with fewer fills or drains than this is weak. */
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

function build(arena: Arena, sizes: Sizes, hasRounds: boolean): Program {
  const { procs, writers, readers, items, capacity } = sizes;
  const total = writers * items;
  const fifoStart = arena.used;
  const fifo = arena.fifo("fifo", capacity);
  const fifoEnd = arena.used;
  const [even, odd, full, done] = ["even start", "odd start", "full", "done"].map((name) =>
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
    isHalfDone: () => progressOf(0, readers) >= total / 2,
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
      for (const s of [even, odd, full, done]) semInit(s, 0);
    },

    run(procnum, status): void {
      const check = createChecker(stream, (finding) => journal.add(finding));
      const test = {
        ...sizes,
        fifo,
        starts: [even, odd],
        full,
        done,
        status,
        check,
        gauge: procnum === 0 ? gauge : undefined,
      };
      const id = procnum - readers + 1;
      if (id > 0 && hasRounds) writer(test, id);
      else if (id > 0) write(test, id, 0, items);
      else if (!hasRounds) read(test, total);
      else if (readers === 1) reader(test);
      else if (procnum === 0) firstReader(test);
      else otherReader(test, procnum);
      if (procnum === 0 && !echoes(test)) hasBadEcho[0] = 1;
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
      if (!hasRounds) return { figures, lines };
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

/** Whether an emptied FIFO gives back just what is put in. It hangs if a slot has been lost. */
function echoes({ fifo, capacity, status }: Acid): boolean {
  const length = Math.min(capacity, LONGEST_ECHO);
  for (let n = 0; n < length; n++, status[CHORES]++) fifoWr(fifo, makeWord(0, n));
  for (let n = 0; n < length; n++, status[CHORES]++) {
    if (fifoRd(fifo) !== makeWord(0, n)) return false;
  }
  return true;
}
