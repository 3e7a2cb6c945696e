// A trace as it is stored and printed.
import * as v from "valibot";
import { count } from "../../base/schema.ts";

export const trace = v.object({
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

export type Trace = v.InferOutput<typeof trace>;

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
        ? [row.file ? `${row.file.replace(/^src\/(sync|explore\/\w+)\//, "")}:${row.line}` : ""]
        : []),
      ...(hasSource ? [row.source ?? ""] : []),
    ]),
  ];
}
