// What `explore --json` prints.
import * as v from "valibot";
import { count } from "../base/schema.ts";
import { trace } from "./trace/table.ts";

export const DEFAULT_MAX_STATES = 8_000_000;

export const ASSUMPTIONS = [
  "Memory is sequentially consistent, and every access to it, plain or atomic, is a possible switch.",
  "Where the order of two steps cannot matter, only one order is tried. The search checks that, and trusts no lock.",
  "A loop that comes round with the same values read, and the same local variables, is a spin. It is blocked until those values change.",
  "Back-off costs no time: a waiter goes to sleep at its first or second failure, and may be delayed anywhere.",
  "Scheduling is fair: a run hangs only if no way to finish is left.",
];

/** One entry of `models` in what `explore --json` prints. */
export const modelResult = v.object({
  model: v.string(),
  summary: v.string(),
  fault: v.nullable(v.string()),
  verdict: v.picklist(["verified", "violation", "bound-reached", "cannot-check"]),
  processors: count,
  calls: count,
  states: count,
  schedule: v.nullable(v.string()),
  /** What went wrong, or why there is no verdict. */
  message: v.nullable(v.string()),
  trace: v.nullable(trace),
  // Results from earlier releases lack the rest.
  /** The requirement that the model checks. */
  checks: v.optional(v.string()),
  /** For a violation: the kind of mistake, the rule that it breaks, and the line to change. */
  kind: v.optional(v.string()),
  rule: v.optional(v.string()),
  file: v.optional(v.string()),
  line: v.optional(count),
});

export type ModelResult = v.InferOutput<typeof modelResult>;

/** The command that follows a violation's schedule again. */
export function replayCommand({ model, fault, schedule }: ModelResult): string {
  return `bun run explore ${model}${fault ? ` --break ${fault}` : ""} --replay ${schedule}`;
}
