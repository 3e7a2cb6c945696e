// Problem 4: what the writers and readers of the FIFO tests do.
//
// Left alone, many writers keep the buffer full from start to end. So the hard tests run in tides.
// The first reader opens a gate and each writer sends one burst, together more than the buffer
// holds. The readers stand back until the buffer is full and a writer sleeps, then read it empty.

import { type Fifo, fifoRd, fifoWr, type Sem, semInc, semWait } from "../answer/operations.ts";
import { backOff } from "../machine/backoff.ts";
import type { Sizes } from "./catalog.ts";
import type { Gauge } from "./gauge.ts";
import { CHORES, PROGRESS } from "./watchdog.ts";
import { makeWord } from "./word.ts";

const LONGEST_ECHO = 2 ** 16;

export interface Rig {
  readonly sizes: Sizes;
  readonly fifo: Fifo;
  /** Used in turn, so that a fast writer cannot take a slow one's burst. */
  readonly gates: readonly [Sem, Sem];
  /** The other readers wait at `ebb` for the high tide, and post `done` after their share. */
  readonly ebb: Sem;
  readonly done: Sem;
  readonly status: Int32Array;
}

export interface Reader extends Rig {
  readonly check: (word: bigint) => void;
  /** Only the first reader has it. */
  readonly gauge: Gauge | undefined;
}

export function write({ fifo, status }: Rig, writer: number, from: number, to: number): void {
  for (let sequence = from; sequence < to; sequence++) {
    fifoWr(fifo, makeWord(writer, sequence));
    status[PROGRESS]++;
  }
}

export function read({ fifo, sizes, check, gauge, status }: Reader, words: number): void {
  // A look takes the writers' cache lines, so one after every word would slow the test down.
  const lookEvery = Math.ceil(sizes.capacity / 16);
  for (let left = words; left > 0; left--) {
    if (left % lookEvery === 0) gauge?.look();
    check(fifoRd(fifo));
    status[PROGRESS]++;
  }
  gauge?.look();
}

export function writeInTides(rig: Rig, writer: number): void {
  eachTide(rig, (gate, from, to) => {
    semWait(gate);
    write(rig, writer, from, to);
  });
}

export function leadTides(reader: Reader, gauge: Gauge): void {
  const { writers, readers, items, capacity } = reader.sizes;
  eachTide(reader, (gate, from, to) => {
    const words = writers * (to - from);
    if (from >= items / 2) gauge.record(); // well after the JIT has warmed up
    semIncMany(gate, writers + readers - 1);
    read(reader, 1); // from an empty buffer, so the reader has to wait too
    for (let n = 0; words > capacity + readers && !gauge.isHighTide(); n++) backOff(n);
    if (readers > 1) semIncMany(reader.ebb, readers - 1);
    read(reader, Math.ceil(words / readers) - 1);
    for (let n = 1; n < readers; n++) semWait(reader.done);
    gauge.look();
  });
}

export function followTides(reader: Reader, procnum: number): void {
  const { writers, readers } = reader.sizes;
  eachTide(reader, (gate, from, to) => {
    const share = Math.ceil((writers * (to - from) - procnum) / readers);
    semWait(gate);
    read(reader, Math.min(share, 1));
    semWait(reader.ebb);
    read(reader, share - 1);
    semInc(reader.done);
  });
}

/** Whether an emptied FIFO gives back just what is put in. It hangs if room has been lost. */
export function echoes({ fifo, sizes, status }: Rig): boolean {
  const length = Math.min(sizes.capacity, LONGEST_ECHO);
  for (let n = 0; n < length; n++, status[CHORES]++) fifoWr(fifo, makeWord(0, n));
  for (let n = 0; n < length; n++, status[CHORES]++) {
    if (fifoRd(fifo) !== makeWord(0, n)) return false;
  }
  return true;
}

function semIncMany(s: Sem, permits: number): void {
  for (let n = 0; n < permits; n++) semInc(s);
}

function eachTide(rig: Rig, tide: (gate: Sem, from: number, to: number) => void): void {
  const { writers, items, capacity } = rig.sizes;
  const burst = Math.ceil(Math.max(3 * capacity, 400) / writers);
  for (let n = 0; n * burst < items; n++) {
    tide(rig.gates[n % 2], n * burst, Math.min((n + 1) * burst, items));
  }
}
