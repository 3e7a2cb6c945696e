// The format of results.json. A report is a pure function of it. A file that a release has written
// must open in every later one: add optional fields, or raise FORMAT_VERSION and migrate.
import * as v from "valibot";
import { count } from "../base/schema.ts";
import { timing } from "../bench/result.ts";
import { modelResult } from "../explore/result.ts";
import { SYMPTOMS } from "../faults/faults.ts";
import { BACKEND_NAMES } from "../machine/backend.ts";
import { scenarioResult } from "../scenarios/result.ts";

export const FORMAT_VERSION = 1;

const backend = v.picklist(BACKEND_NAMES);
/** Why the harness got no answer, or null if it did. */
const error = v.nullable(v.string());

const run = v.object({
  /** The arguments of `bun run scenario`, less the back end. */
  args: v.array(v.string()),
  backend,
  cores: count,
  /** The CPUs it was pinned to; null if it ran on all. */
  pinnedTo: v.nullable(v.array(count)),
  /** Something else ran meanwhile, on other CPUs. */
  shared: v.optional(v.boolean()),
  result: v.nullable(scenarioResult),
  error,
  /** Trimmed. */
  log: v.string(),
});

const brokenCode = v.object({
  name: v.string(),
  file: v.string(),
  problem: v.optional(count),
  why: v.string(),
  expected: v.array(v.picklist(SYMPTOMS)),
  needsTwoCores: v.boolean(),
  /** Why it does not apply to this source. Then it has no diff and no runs. */
  misfit: v.optional(v.string()),
  /** Why no run showed it, if that is not to be held against the code. */
  missed: v.optional(v.object({ cause: v.picklist(["busy", "narrow"]), reason: v.string() })),
  diff: v.nullable(v.string()),
  runs: v.array(run),
  /** Runs of the correct code with the break's added yield alone. */
  controls: v.array(run),
  explored: v.nullable(modelResult),
  error,
});

const listing = v.object({
  path: v.string(),
  text: v.string(),
  /** The problem under which it is printed, and who wrote it. */
  problem: v.optional(count),
  by: v.optional(v.picklist(["author", "semlab"])),
});

export const resultsSchema = v.object({
  formatVersion: v.literal(FORMAT_VERSION),
  title: v.string(),
  author: v.nullable(v.string()),
  course: v.nullable(v.string()),
  /** The local date, and the moment the runs began. */
  date: v.string(),
  startedAt: v.string(),
  /** Of the source that is handed in. See run/snapshot.ts. */
  sourceHash: v.optional(v.string()),
  quick: v.boolean(),
  machine: v.object({
    cpu: v.string(),
    system: v.string(),
    bun: v.string(),
    cores: count,
    hasAffinity: v.boolean(),
  }),
  coreCounts: v.array(count),
  backends: v.array(backend),
  unavailable: v.array(v.object({ backend, reason: v.string() })),
  correct: v.object({
    counter: v.array(run),
    semaphore: v.array(run),
    single: v.array(run),
    acid: v.array(run),
    multi: v.array(run),
    throughput: v.array(run),
  }),
  breaks: v.array(brokenCode),
  explorer: v.object({ models: v.array(modelResult), assumptions: v.array(v.string()), error }),
  timings: v.object({ rows: v.array(timing), error }),
  listings: v.array(listing),
});

export type Results = v.InferOutput<typeof resultsSchema>;
export type Run = v.InferOutput<typeof run>;
export type Break = v.InferOutput<typeof brokenCode>;
export type Listing = v.InferOutput<typeof listing>;
export type Group = keyof Results["correct"];
