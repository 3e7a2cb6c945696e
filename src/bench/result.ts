import * as v from "valibot";
import { count } from "../scenarios/result.ts";

export const timing = v.object({ name: v.string(), medianNs: count, p99Ns: count });
export type Timing = v.InferOutput<typeof timing>;

/** One run of one contestant. */
export interface Lap {
  readonly wordsPerSecond: number;
  /** With several writers: how far the slowest and the fastest had got at half time, from 0 to 1. */
  readonly progress?: readonly [slowest: number, fastest: number];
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
  /** The extremes over all laps. */
  readonly progress: readonly [slowest: number, fastest: number] | null;
}
