import * as v from "valibot";
import { count } from "../base/schema.ts";

export const timing = v.object({ name: v.string(), medianNs: count, p99Ns: count });
export type Timing = v.InferOutput<typeof timing>;

/** One run of one contestant. */
export interface Lap {
  readonly wordsPerSecond: number;
  /** With several writers. */
  readonly fairness?: Fairness;
}

export interface Fairness {
  /** How far the slowest and the fastest writer had got at half time, from 0 to 1. */
  readonly slowest: number;
  readonly fastest: number;
  /** The longest that an unfinished writer went without a word of its own arriving. */
  readonly longestWaitMs: number;
}

export interface Standing {
  readonly name: string;
  readonly writers: number;
  readonly batch: number;
  readonly words: number;
  /** In words a second. */
  readonly median: number;
  readonly min: number;
  readonly max: number;
  /** The worst of all laps. */
  readonly fairness: Fairness | null;
}
