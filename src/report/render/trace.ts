import { type Trace, traceTable } from "../../explore/result.ts";
import { table, text } from "./markdown.ts";

export function traceBlock(trace: Trace): string {
  return table(
    traceTable(trace).map((row) => row.map(text)),
    "r",
  );
}
