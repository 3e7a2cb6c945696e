// How the results of models are told in a terminal or a log.
import { markdownTable } from "markdown-table";
import { figure, placeOf, plural } from "../base/text.ts";
import { type ModelResult, replayCommand } from "./result.ts";
import { traceTable } from "./trace/table.ts";

export interface Conclusion {
  readonly exitCode: 0 | 1 | 3;
  /** One line. */
  readonly text: string;
}

export function conclude(models: readonly ModelResult[]): Conclusion {
  // A bug ends the exploring, so it comes after any mere departure from the assignment.
  const violation = models.findLast(({ verdict }) => verdict === "violation");
  if (violation) {
    const text = `VIOLATION in ${violation.model}: ${placeOf(violation)}${violation.message}`;
    return { exitCode: 1, text };
  }
  const open = models.filter(({ verdict }) => verdict !== "verified");
  if (open.length === 0)
    return { exitCode: 0, text: `VERIFIED: ${plural(models.length, "model")}, no violation.` };
  const [first] = open;
  const word = first.verdict === "cannot-check" ? "CANNOT CHECK" : "NO VERDICT on";
  const share = `${open.length} of ${plural(models.length, "model")}`;
  return { exitCode: 3, text: `${word} ${share}: ${placeOf(first)}${first.message}` };
}

/** A reason that the previous result has given is not repeated. */
export function describeResult(result: ModelResult, previous?: ModelResult): string {
  const { model, summary, verdict, states, calls, trace, message, rule } = result;
  const word = verdict === "verified" ? verdict : verdict.replace("-", " ").toUpperCase();
  const size = calls > 0 ? `${summary} (${plural(calls, "call")})` : summary;
  const lines = [`${model.padEnd(18)}  ${word}  ${figure(states).padStart(9)} states  ${size}`];
  if (trace) lines.push("", markdownTable(traceTable(trace)), "");
  if (message && (trace || message !== previous?.message)) lines.push(placeOf(result) + message);
  if (rule) lines.push(`Rule: ${rule}`);
  if (verdict === "violation" && result.schedule) lines.push(`Replay: ${replayCommand(result)}`);
  return lines.join("\n");
}
