import { type Trace, traceTable } from "../../../explore/trace/table.ts";
import { table, text } from "./markdown.ts";

export function traceBlock(trace: Trace): string {
  return table(
    traceTable(trace).map((row) => row.map(text)),
    "r",
  );
}
