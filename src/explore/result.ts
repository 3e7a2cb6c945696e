import * as v from "valibot";
import { count } from "../base/schema.ts";

export const DEFAULT_MAX_STATES = 8_000_000;

export const ASSUMPTIONS = [
  "Memory is sequentially consistent, and every access to it, plain or atomic, is a possible switch.",
  "Of orders that the search shows cannot differ, one stands for all. No lock is trusted for that.",
  "A loop that would go round 100 times on the same results is a spin, blocked until they change.",
  "Back-off takes no time: a waiter goes to sleep at its first or second failure, and may be delayed anywhere.",
  "Scheduling is fair: a run hangs only if no way to finish is left.",
];

const trace = v.object({
  processors: v.pipe(count, v.integer(), v.maxValue(26)),
  rows: v.array(
    v.object({
      procnum: count,
      text: v.string(),
      file: v.optional(v.string()),
      line: v.optional(count),
      source: v.optional(v.string()),
    }),
  ),
});

/** One entry of `models` in what `explore --json` prints. */
export const modelResult = v.object({
  model: v.string(),
  summary: v.string(),
  fault: v.nullable(v.string()),
  verdict: v.picklist(["verified", "violation", "bound-reached"]),
  processors: count,
  calls: count,
  states: count,
  schedule: v.nullable(v.string()),
  /** What went wrong, or why there is no verdict. */
  message: v.nullable(v.string()),
  trace: v.nullable(trace),
});

export type Trace = v.InferOutput<typeof trace>;
export type ModelResult = v.InferOutput<typeof modelResult>;

/** A trace as a table: a header, then a column for each processor, and where in the source. */
export function traceTable({ processors, rows }: Trace): string[][] {
  const procnums = [...Array(processors).keys()].filter((n) => rows.some((r) => r.procnum === n));
  const hasLines = rows.some(({ file }) => file);
  const hasSource = rows.some(({ source }) => source);
  return [
    [
      "step",
      ...procnums.map((n) => `P${n}`),
      ...(hasLines ? ["where"] : []),
      ...(hasSource ? ["code"] : []),
    ],
    ...rows.map((row, at) => [
      `${at + 1}`,
      ...procnums.map((n) => (n === row.procnum ? row.text : "")),
      ...(hasLines
        ? [row.file ? `${row.file.replace(/^src\/(sync|explore)\//, "")}:${row.line}` : ""]
        : []),
      ...(hasSource ? [row.source ?? ""] : []),
    ]),
  ];
}
