// The runs of the acid test.
import { plural } from "../../base/text.ts";
import type { RequirementName } from "../../explore/rules/requirements.ts";
import { PROGRESS } from "../../scenarios/watchdog.ts";
import type { LayerName, OperationName } from "../source/names.ts";

export interface AcidRun {
  readonly name: string;
  readonly layer: LayerName;
  /** It gets fewer if the solution has room for fewer. */
  readonly procs: number;
  readonly readers: number;
  readonly checks: RequirementName;
}

export const RUNS: readonly AcidRun[] = [
  { name: "counter", layer: "lock", procs: 4, readers: 0, checks: "lock-excludes" },
  { name: "1 writer", layer: "fifo", procs: 2, readers: 1, checks: "acid-one-writer" },
  { name: "63 writers", layer: "fifo", procs: 64, readers: 1, checks: "acid-many-writers" },
  {
    name: "4 writers and 4 readers",
    layer: "fifo",
    procs: 8,
    readers: 4,
    checks: "fifo-many-readers",
  },
  { name: "semaphore", layer: "sem", procs: 64, readers: 0, checks: "sem-counts" },
  { name: "condition variable", layer: "cv", procs: 64, readers: 0, checks: "cv-wakes" },
];

/** In the order in which runtime/acid.c numbers them. */
export const CALLS: Record<LayerName, readonly OperationName[]> = {
  lock: ["lock", "unlock"],
  sem: ["wait", "inc", "try"],
  cv: ["sleep", "signal", "broadcast", "lock", "unlock"],
  fifo: ["write", "read"],
};

const MOST_WORDS = 600_000;
const LEAST_WORK = { lock: 1_000_000, sem: 5000, cv: 5000, fifo: 16_000 };
const UNITS = { lock: "increment", sem: "round", cv: "token", fifo: "word" };

/** How many may be in the run's section at once. */
export function permitsOf({ layer }: AcidRun): number {
  return layer === "sem" ? 2 : 1;
}

export function scaledTo(run: AcidRun, processors: number): AcidRun {
  if (run.procs <= processors) return run;
  const readers = Math.min(run.readers, Math.floor(processors / 2));
  const writers = plural(processors - readers, "writer");
  const name = run.readers > 1 ? `${writers} and ${plural(readers, "reader")}` : writers;
  return { ...run, procs: processors, readers, name: run.layer === "fifo" ? name : run.name };
}

export function writersOf({ layer, procs, readers }: AcidRun): number {
  return layer === "fifo" ? procs - readers : 0;
}

/** What each writer sends, unless its time is up before. */
export function itemsOf(run: AcidRun): number {
  return writersOf(run) && Math.floor(MOST_WORDS / writersOf(run));
}

/** Like "1,234 words". */
export function workDone(run: AcidRun, status: readonly Int32Array[]): string {
  return plural(doneBy(run, status), UNITS[run.layer]);
}

export function doneBy({ readers }: AcidRun, status: readonly Int32Array[]): number {
  return progressOf(readers > 0 ? status.slice(0, readers) : status);
}

/** A FIFO must go round its buffer four times. With one writer, a 16-bit index must overflow too. */
export function leastWork({ layer, procs }: AcidRun, share: number, capacity = 0): number {
  const least = share * Math.max(LEAST_WORK[layer], layer === "fifo" ? 4 * capacity : 0);
  return Math.min(
    Math.max(least, layer === "fifo" && procs === 2 ? 2 ** 16 + capacity : 0),
    MOST_WORDS / 2,
  );
}

export function progressOf(rows: readonly Int32Array[]): number {
  return rows.reduce((sum, row) => sum + row[PROGRESS], 0);
}
