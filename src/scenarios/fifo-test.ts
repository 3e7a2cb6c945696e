// Problem 4: what the writers and readers of the FIFO tests do.
//
// Left alone, many writers keep the buffer full from start to end. So the acid test runs in tides.
// The reader opens a gate and each writer sends one burst, together more than the buffer holds.
// The reader stands back until the buffer is full and a writer sleeps, then reads it empty.
import { type Fifo, fifoRd, fifoWr } from "../sync/fifo.ts";
import { type Sem, semIncMany, semStats, semWait } from "../sync/sem.ts";
import type { Sizes } from "./catalog.ts";
import type { Gauge } from "./gauge.ts";
import { makeWord } from "./word.ts";

export interface Rig {
  readonly sizes: Sizes;
  readonly fifo: Fifo;
  /** Used in turn, so that a fast writer cannot take a slow one's burst. */
  readonly gates: readonly [Sem, Sem];
  readonly progress: Int32Array;
}

export interface Reader extends Rig {
  readonly check: (word: bigint) => void;
  /** Only the first reader has it. */
  readonly gauge: Gauge | undefined;
}

export function write({ fifo, progress }: Rig, writer: number, from: number, to: number): void {
  for (let sequence = from; sequence < to; sequence++) {
    fifoWr(fifo, makeWord(writer, sequence));
    progress[0]++;
  }
}

export function read({ fifo, sizes, check, gauge, progress }: Reader, words: number): void {
  // A look takes the writers' cache line, so one after every word would slow the test down.
  const lookEvery = Math.ceil(sizes.capacity / 16);
  for (let left = words; left > 0; left--) {
    if (left % lookEvery === 0) gauge?.look();
    check(fifoRd(fifo));
    progress[0]++;
  }
  gauge?.look();
}

export function writeInTides(rig: Rig, writer: number): void {
  eachTide(rig, (gate, from, to) => {
    semWait(gate);
    write(rig, writer, from, to);
  });
}

export function readInTides(reader: Reader, gauge: Gauge): void {
  const { writers, items, capacity } = reader.sizes;
  const { room } = reader.fifo;
  eachTide(reader, (gate, from, to) => {
    const words = writers * (to - from);
    if (from >= items / 2) gauge.record(); // well after the JIT has warmed up
    semIncMany(gate, writers);
    read(reader, 1); // from an empty buffer, so the reader has to wait too
    const isHighTide = (): boolean =>
      gauge.look() >= capacity && semStats(room).sleeps > semStats(room).wakeups;
    for (let n = 0; words > capacity + 1 && !isHighTide(); n++)
      room.machine.yieldCpu(room.field, n);
    read(reader, words - 1);
  });
}

function eachTide(rig: Rig, tide: (gate: Sem, from: number, to: number) => void): void {
  const { writers, items, capacity } = rig.sizes;
  const burst = Math.ceil(Math.max(3 * capacity, 400) / writers);
  for (let n = 0; n * burst < items; n++) {
    tide(rig.gates[n % 2], n * burst, Math.min((n + 1) * burst, items));
  }
}
