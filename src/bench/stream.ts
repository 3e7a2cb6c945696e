// The words that every JavaScript contestant sends: the writer above, a sequence number below.
import type { Fairness, Lap } from "./result.ts";

/** How often in a lap the reader looks at every writer's progress. */
const LOOKS = 500;

export interface Load {
  readonly writers: number;
  readonly batch: number;
  /** Words from each writer: first untimed, for the JIT, and then timed. */
  readonly warmUp: number;
  readonly each: number;
}

/** Returns a function that refills one array with the writer's next words. */
export function wordSource(writer: number, batch: number): () => BigUint64Array {
  const words = new BigUint64Array(batch).fill(BigInt(writer) << 32n);
  const halves = new Uint32Array(words.buffer);
  let sequence = 0;
  return () => {
    for (let n = 0; n < batch; n++) halves[2 * n] = sequence++;
    return words;
  };
}

/** The reader's side: checks every word's place in its writer's sequence, and keeps the time. */
export class Judge {
  /** Put words here, then call `accept`. */
  readonly words: BigUint64Array;
  private readonly halves: Uint32Array;
  private readonly due = new Uint32Array(64);
  private received = 0;
  private startedAt = 0;
  private untimed = 0;
  private readonly lastMoved: { share: number; at: number }[] = [];
  private longestWaitMs = 0;
  private atHalfTime: number[] = [];
  private milestone: number;

  constructor(private readonly load: Load) {
    this.words = new BigUint64Array(load.batch);
    this.halves = new Uint32Array(this.words.buffer);
    this.milestone = load.writers * load.warmUp;
  }

  get total(): number {
    return this.load.writers * (this.load.warmUp + this.load.each);
  }

  /** Returns how many words have come so far. */
  accept(count: number): number {
    const { halves, due } = this;
    for (let n = 0; n < 2 * count; n += 2) {
      if (halves[n] !== due[halves[n + 1]]++) throw new Error("a word arrived out of sequence");
    }
    this.received += count;
    if (this.received >= this.milestone) this.passMilestone();
    return this.received;
  }

  lap(): Lap {
    const seconds = (performance.now() - this.startedAt) / 1000;
    return { wordsPerSecond: (this.received - this.untimed) / seconds, fairness: this.fairness };
  }

  private passMilestone(): void {
    const { writers, warmUp, each } = this.load;
    const now = performance.now();
    if (this.startedAt === 0) [this.startedAt, this.untimed] = [now, this.received];
    this.milestone = writers > 1 ? this.received + (writers * each) / LOOKS : this.total + 1;
    if (writers === 1) return;

    const shares = [...this.due.slice(1, writers + 1)].map((sent) => (sent - warmUp) / each);
    for (const [n, share] of shares.entries()) {
      const last = this.lastMoved[n] ?? { share: -1, at: now };
      if (last.share < 1) this.longestWaitMs = Math.max(this.longestWaitMs, now - last.at);
      if (share !== last.share) this.lastMoved[n] = { share, at: now };
    }
    if (this.received - this.untimed <= (writers * each) / 2) this.atHalfTime = shares;
  }

  private get fairness(): Fairness | undefined {
    const { atHalfTime, longestWaitMs } = this;
    if (atHalfTime.length === 0) return undefined;
    return { slowest: Math.min(...atHalfTime), fastest: Math.max(...atHalfTime), longestWaitMs };
  }
}
