// The three FIFO scenarios: who does what, and the verdict. The readers come first, then the writers.
import { fifoBytes, fifoInit } from "../sync/fifo.ts";
import { semInit, semStats } from "../sync/sem.ts";
import { figure, plural } from "../text.ts";
import type { Sizes } from "./catalog.ts";
import { createChecker, describeFinding, firstUnseen, settle } from "./checker.ts";
import { read, readInTides, write, writeInTides } from "./fifo-test.ts";
import { Gauge } from "./gauge.ts";
import { Journal } from "./journal.ts";
import type { Layout } from "./layout.ts";
import type { Program, ProgramType } from "./program.ts";

/** An acid test with fewer fills or drains than this is weak. */
const STRONG_SWINGS = 100;
const FINDINGS_SHOWN = 4;

export const fifoStream: ProgramType = { bytes, build: (l, sizes) => build(l, sizes, false) };
export const fifoAcid: ProgramType = { bytes, build: (l, sizes) => build(l, sizes, true) };

function bytes(sizes: Sizes): number {
  return fifoBytes(sizes.capacity) + 4 * seenCells(sizes);
}

function seenCells({ readers, writers, items }: Sizes): number {
  return readers > 1 ? Math.ceil((writers * items) / 32) : 0;
}

function build(layout: Layout, sizes: Sizes, isAcid: boolean): Program {
  const { writers, readers, items, capacity } = sizes;
  const total = writers * items;
  const fifo = layout.fifo("fifo", capacity);
  const gates = [layout.sem("even gate"), layout.sem("odd gate")] as const;
  const gauge = new Gauge(layout, fifo, capacity);
  const journal = new Journal(layout);
  const stream = { writers, items, seen: readers > 1 ? layout.ints(seenCells(sizes)) : undefined };

  function findings(finished: boolean): string[] {
    const unseen = finished ? firstUnseen(stream) : [];
    const found = [...settle(journal.read()), ...unseen].map(describeFinding);
    const [words, room] = [semStats(fifo.words).count, semStats(fifo.room).count];
    if (finished && (words !== 0 || room !== capacity)) {
      found.push(
        `the emptied FIFO counts ${plural(words, "word")} and ${plural(room, "free slot")}`,
      );
    }
    return found;
  }

  return {
    intro: `${plural(writers, "writer")}, ${plural(readers, "reader")}, ${plural(items, "word")} a writer, ${plural(capacity, "slot")}`,
    total,
    unit: "words",
    role: (procnum) => (procnum < readers ? "reader" : `writer ${procnum - readers + 1}`),
    counts: (procnum) => procnum < readers,

    init(): void {
      fifoInit(fifo, capacity);
      for (const gate of gates) semInit(gate, 0);
    },

    run(procnum, progress): void {
      const rig = { sizes, fifo, gates, progress };
      if (procnum >= readers) {
        const writer = procnum - readers + 1;
        if (isAcid) writeInTides(rig, writer);
        else write(rig, writer, 0, items);
        return;
      }
      const check = createChecker(stream, (finding) => journal.add(finding));
      const reader = { ...rig, check, gauge: procnum === 0 ? gauge : undefined };
      if (isAcid) readInTides(reader, gauge);
      else read(reader, Math.ceil((total - procnum) / readers));
    },

    failure(finished) {
      const [headline, ...rest] = findings(finished);
      if (!headline) return null;
      const details = rest.slice(0, FINDINGS_SHOWN - 1);
      if (rest.length > details.length)
        details.push(`and at least ${rest.length - details.length} more`);
      return { symptom: "corruption", headline, details };
    },

    summary(received) {
      const sent = layout.status.slice(readers).reduce((sum, row) => sum + row[0], 0);
      const { fills, drains, occupancy } = gauge;
      const figures = { sent, received, fills, drains };
      const lines = [
        `sent ${figure(sent)}, received ${figure(received)}; seen to fill ${plural(fills, "time")} and drain ${plural(drains, "time")}`,
      ];
      if (!isAcid) return { figures, lines };
      const weak = Math.min(fills, drains) < STRONG_SWINGS || semStats(fifo.room).sleeps === 0;
      if (weak && received === total) {
        lines.push(
          `WEAK: a strong test fills and drains ${STRONG_SWINGS} times and has writers sleep; raise --items`,
        );
      }
      return { figures: { ...figures, weak, occupancy }, lines };
    },
  };
}
