// The files that a report prints.
import { PRIMITIVES, pathOf, type Sources } from "../../answer/files.ts";
import { isShipped } from "../../answer/shipped.ts";
import type { BackendName } from "../../api.d.ts";
import type { Listing } from "../results.ts";

export const PROBLEM_OF = { "tas.ts": 1, "spinlock.ts": 1, "sem.ts": 2, "fifo.ts": 3 };
const COUNTER_TEST = "src/scenarios/counter.ts";
const ACID_TEST = ["main.ts", "acid.ts", "word.ts"].map((name) => `src/scenarios/${name}`);
const PROCESSES = ["src/machine/processes.ts", "src/machine/signals.ts"];
const WORKERS = ["src/machine/workers.ts"];

export function listingsOf(sources: Sources, backends: readonly BackendName[]): Listing[] {
  const listings = new Map<string, Listing>();
  function add(path: string, problem: number, by: Listing["by"]): void {
    listings.getOrInsert(path, { path, text: sources.file(path)?.text ?? "", problem, by });
  }
  for (const primitive of PRIMITIVES) {
    for (const { path } of sources.filesOf(primitive)) {
      const isOurs = path === pathOf(primitive) && isShipped(sources, primitive);
      add(path, PROBLEM_OF[primitive], isOurs ? "semlab" : "author");
    }
  }
  add(COUNTER_TEST, 1, "semlab");
  for (const path of [...ACID_TEST, ...(backends.includes("processes") ? PROCESSES : WORKERS)])
    add(path, 4, "semlab");
  return [...listings.values()];
}

/** The listed files whose text on disk is now different. */
export function changedSince(listings: readonly Listing[], sources: Sources): string[] {
  return listings
    .filter(({ path, text }) => sources.file(path)?.text !== text)
    .map(({ path }) => path);
}
