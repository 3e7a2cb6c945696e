// The runs of the acid test.

import { plural } from "../../base/text.ts";
import { PROGRESS } from "../../scenarios/watchdog.ts";
import type { LayerName, OperationName } from "../source/names.ts";

export interface Run {
  readonly name: string;
  readonly layer: keyof typeof CALLS;
  /** It gets fewer if the solution has room for fewer. */
  readonly procs: number;
  readonly readers: number;
}

export const RUNS: readonly Run[] = [
  { name: "counter", layer: "lock", procs: 4, readers: 0 },
  { name: "1 writer", layer: "fifo", procs: 2, readers: 1 },
  { name: "63 writers", layer: "fifo", procs: 64, readers: 1 },
  { name: "4 writers and 4 readers", layer: "fifo", procs: 8, readers: 4 },
  { name: "semaphore", layer: "sem", procs: 64, readers: 0 },
];

/** In the order in which runtime/acid.c numbers them. */
export const CALLS = {
  lock: ["lock", "unlock"],
  sem: ["wait", "inc", "try"],
  fifo: ["write", "read"],
} satisfies Partial<Record<LayerName, OperationName[]>>;

export const PERMITS = 2;
const MOST_WORDS = 600_000;
const UNITS = { lock: "increment", sem: "round", fifo: "word" };

export function writersOf({ layer, procs, readers }: Run): number {
  return layer === "fifo" ? procs - readers : 0;
}

/** What each writer sends, unless its time is up before. */
export function itemsOf(run: Run): number {
  return writersOf(run) && Math.floor(MOST_WORDS / writersOf(run));
}

/** Like "1,234 words". */
export function workDone({ layer, readers }: Run, status: readonly Int32Array[]): string {
  return plural(progressOf(readers > 0 ? status.slice(0, readers) : status), UNITS[layer]);
}

export function progressOf(rows: readonly Int32Array[]): number {
  return rows.reduce((sum, row) => sum + row[PROGRESS], 0);
}
