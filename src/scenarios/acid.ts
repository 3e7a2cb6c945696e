// The acid test's writers and reader. Left alone, many writers would keep the buffer full from start
// to end. So the test runs in rounds. In each, the writers send more than the buffer holds. The reader
// waits until it is full and a writer sleeps, and then reads it empty.
import { type Fifo, fifoRd, fifoWr, type Sem, semInc, semWait } from "../answer/operations.ts";
import type { Sizes } from "./catalog.ts";
import type { Gauge } from "./gauge.ts";
import { PROGRESS } from "./watchdog.ts";
import { makeWord } from "./word.ts";

export interface Acid extends Sizes {
  readonly fifo: Fifo;
  /** A permit lets a writer begin a round. Two alternate, so that none gets a round ahead. */
  readonly starts: readonly Sem[];
  /** This processor's count of words, for the watchdog. */
  readonly status: Int32Array;
  /** Tests a word with `isDue`, and reports it if it is not. */
  check(word: bigint): void;
  /** Counts how often the buffer fills and drains. */
  readonly gauge?: Gauge;
}

export function writer(test: Acid, id: number): void {
  for (const { start, from, to } of rounds(test)) {
    semWait(start);
    write(test, id, from, to);
  }
}

export function reader(test: Acid): void {
  for (const { start, from, to } of rounds(test)) {
    const words = test.writers * (to - from);
    for (let n = 0; n < test.writers; n++) semInc(start);
    read(test, 1); // from an empty buffer, so the reader has to wait too
    if (words > test.capacity + 1) test.gauge?.waitUntilFull();
    read(test, words - 1);
  }
}

export function write({ fifo, status }: Acid, id: number, from: number, to: number): void {
  for (let sequence = from; sequence < to; sequence++) {
    fifoWr(fifo, makeWord(id, sequence));
    status[PROGRESS]++;
  }
}

export function read({ fifo, check, gauge, status }: Acid, words: number): void {
  for (let left = words; left > 0; left--) {
    check(fifoRd(fifo));
    status[PROGRESS]++;
    gauge?.afterRead(left - 1);
  }
}

/** Each round's semaphore, and the sequence numbers that every writer sends in it. */
export function* rounds({ starts, writers, items, capacity }: Acid): Generator<Round> {
  const each = Math.ceil(Math.max(2 * capacity, 400) / writers);
  for (let n = 0; n * each < items; n++)
    yield { start: starts[n % 2], from: n * each, to: Math.min((n + 1) * each, items) };
}

type Round = { start: Sem; from: number; to: number };
