// The runs of the acid test.
import { plural } from "../../base/text.ts";
import type { RequirementName } from "../../explore/rules/requirements.ts";
import { PROGRESS } from "../../scenarios/watchdog.ts";
import type { LayerName } from "../source/names.ts";

export interface AcidRun {
  /** A FIFO's run is named after its writers and readers. */
  readonly name?: string;
  readonly layer: LayerName;
  /** It gets fewer if the solution serves fewer. */
  readonly procs: number;
  readonly readers: number;
  readonly checks: RequirementName;
}

export const RUNS: readonly AcidRun[] = [
  { name: "counter", layer: "lock", procs: 4, readers: 0, checks: "lock-excludes" },
  { layer: "fifo", procs: 2, readers: 1, checks: "acid-one-writer" },
  { layer: "fifo", procs: 64, readers: 1, checks: "acid-many-writers" },
  { layer: "fifo", procs: 8, readers: 4, checks: "fifo-many-readers" },
  { name: "semaphore", layer: "sem", procs: 64, readers: 0, checks: "sem-counts" },
  { name: "condition variable", layer: "cv", procs: 64, readers: 0, checks: "cv-wakes" },
];

const MOST_WORDS = 600_000;
const LEAST_WORK = { lock: 1_000_000, sem: 5000, cv: 5000, fifo: 16_000 };
const UNITS = { lock: "increment", sem: "round", cv: "token", fifo: "word" };

/** A run as it is made for one solution. */
export interface ScaledRun extends AcidRun {
  readonly name: string;
  readonly writers: number;
  /** What each writer sends, unless its time is up before. */
  readonly items: number;
  /** How many may be in the run's section at once. */
  readonly permits: number;
}

export function scaledTo(run: AcidRun, processors: number): ScaledRun {
  const procs = Math.min(run.procs, processors);
  const readers = Math.min(run.readers, Math.floor(procs / 2));
  const writers = run.layer === "fifo" ? procs - readers : 0;
  const ofReaders = run.readers > 1 ? ` and ${plural(readers, "reader")}` : "";
  const name = run.name ?? plural(writers, "writer") + ofReaders;
  const items = writers && Math.floor(MOST_WORDS / writers);
  return { ...run, name, procs, readers, writers, items, permits: run.layer === "sem" ? 2 : 1 };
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
  const toOverflow = layer === "fifo" && procs === 2 ? 2 ** 16 + capacity : 0;
  return Math.min(Math.max(least, toOverflow), MOST_WORDS / 2);
}

export function progressOf(rows: readonly Int32Array[]): number {
  return rows.reduce((sum, row) => sum + row[PROGRESS], 0);
}
