import { backOff } from "../machine/backoff.ts";
import type { Arena } from "./arena.ts";

const [FILLS, DRAINS, SAMPLES, SLEEPER] = [0, 1, 2, 3];
const MOST_SAMPLES = 400;
const SWINGS_SAMPLED = 5;
/** Well beyond the time that a waiter lingers. */
const WAIT_FOR_SLEEPER_MS = 30;

/** What can be told of a FIFO from outside it. */
export interface Signs {
  /** Words sent less words received, as the processors have counted them. */
  words(): number;
  isWriterAsleep(): boolean;
  /** The JIT has long warmed up, so the next few swings are the ones to keep for the chart. */
  isHalfDone(): boolean;
}

/** One reader's looks at how full the buffer is, between its reads. */
export class Gauge {
  private readonly counts: Int32Array;
  private readonly samples: Int32Array;
  private readonly readsPerLook: number;
  private wasFull = false;
  private fullSince = 0;
  private recording: { since: number; untilDrains: number } | undefined;

  constructor(
    arena: Arena,
    private readonly capacity: number,
    private readonly signs: Signs,
  ) {
    // A look pulls the writers' cache lines away, so one after every word would slow the test down.
    this.readsPerLook = Math.ceil(capacity / 16);
    this.counts = arena.ints(4);
    this.samples = arena.ints(2 * MOST_SAMPLES);
  }

  /** Returns the number of words. A fill is full after empty; a drain is empty after full. */
  look(): number {
    const words = Math.max(0, Math.min(this.signs.words(), this.capacity));
    this.sample(words);
    if (this.wasFull ? words === 0 : words >= this.capacity) {
      this.counts[this.wasFull ? DRAINS : FILLS]++;
      this.wasFull = !this.wasFull;
    }
    return words;
  }

  /** `left` words are still to be read in this round. */
  afterRead(left: number): void {
    if (left % this.readsPerLook === 0) this.look();
  }

  /** Until the buffer is full and a writer has gone to sleep on it, or has had time to. */
  waitUntilFull(): void {
    if (!this.recording && this.signs.isHalfDone())
      this.recording = { since: performance.now(), untilDrains: this.drains + SWINGS_SAMPLED };
    for (let failures = 0; !this.isFull(); failures++) backOff(failures);
  }

  private isFull(): boolean {
    if (this.look() < this.capacity) return false;
    this.fullSince ||= performance.now();
    if (this.signs.isWriterAsleep()) this.counts[SLEEPER] = 1;
    else if (performance.now() < this.fullSince + WAIT_FOR_SLEEPER_MS) return false;
    this.fullSince = 0;
    return true;
  }

  get hasSeenSleeper(): boolean {
    return this.counts[SLEEPER] === 1;
  }

  get fills(): number {
    return this.counts[FILLS];
  }

  get drains(): number {
    return this.counts[DRAINS];
  }

  /** [microseconds, words] */
  get occupancy(): [number, number][] {
    const { samples } = this;
    return Array.from({ length: this.counts[SAMPLES] }, (_, n) => [
      samples[2 * n],
      samples[2 * n + 1],
    ]);
  }

  private sample(words: number): void {
    const { recording, counts, samples } = this;
    if (!recording || this.drains >= recording.untilDrains) return;
    // Of a run of near-equal looks keep the first and the latest, and any turn at full or empty.
    const isNear = (back: number): boolean =>
      Math.abs(samples[2 * (counts[SAMPLES] - back) + 1] - words) < this.capacity / 16;
    const last = samples[2 * counts[SAMPLES] - 1];
    const isTurn = last !== words && (last === 0 || last === this.capacity);
    if (isNear(1) && isNear(2) && !isTurn) counts[SAMPLES]--;
    if (counts[SAMPLES] === MOST_SAMPLES) return;
    samples.set([(performance.now() - recording.since) * 1000, words], 2 * counts[SAMPLES]++);
  }
}
