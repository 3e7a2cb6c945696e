import type { Fifo } from "../sync/fifo.ts";
import { semStats } from "../sync/sem.ts";
import type { Layout } from "./layout.ts";

const [FILLS, DRAINS, SAMPLES] = [0, 1, 2];
const MOST_SAMPLES = 400;
const SWINGS_SAMPLED = 5;

/** One reader's looks at how full the buffer is, between its reads. */
export class Gauge {
  private readonly counts: Int32Array;
  private readonly samples: Int32Array;
  private wasFull = false;
  private recording: { since: number; untilDrains: number } | undefined;

  constructor(
    layout: Layout,
    private readonly fifo: Fifo,
    private readonly capacity: number,
  ) {
    this.counts = layout.ints(3);
    this.samples = layout.ints(2 * MOST_SAMPLES);
  }

  /** Returns the number of words. A fill is full after empty; a drain is empty after full. */
  look(): number {
    const words = semStats(this.fifo.words).count;
    this.sample(words);
    if (this.wasFull ? words === 0 : words >= this.capacity) {
      this.counts[this.wasFull ? DRAINS : FILLS]++;
      this.wasFull = !this.wasFull;
    }
    return words;
  }

  /** Keeps the looks of the next few swings, once. */
  record(): void {
    this.recording ??= { since: performance.now(), untilDrains: this.drains + SWINGS_SAMPLED };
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
