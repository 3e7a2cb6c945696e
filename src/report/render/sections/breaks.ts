import { placeOf, plural } from "../../../base/text.ts";
import { type ModelResult, replayCommand } from "../../../explore/result.ts";
import type { Break, Results, Run } from "../../results.ts";
import { isCaught, isExcused, passed, showedBreak } from "../../verdict.ts";
import { type Block, code, fence, link, table, text } from "../blocks/markdown.ts";
import { traceBlock } from "../blocks/trace.ts";
import { appendixLink, HEADINGS } from "./headings.ts";
import { BACKEND_TITLES, processesFirst, sharedMark, transcript } from "./runs.ts";

export function breaksSection({ breaks, backends: ranOn, coreCounts }: Results): Block[] {
  const backends = processesFirst(ranOn);
  const tried = coreCounts.filter((cores) =>
    breaks.some((b) => b.runs.some((run) => run.cores === cores)),
  );
  const rows = breaks.map((broken) => [
    link(text(broken.name), headingOf(broken)),
    broken.expected.join(" or "),
    observed(broken),
    ...tried.map((cores) =>
      backends
        .map((backend) =>
          score(
            broken,
            broken.runs.filter((run) => run.cores === cores && run.backend === backend),
          ),
        )
        .join(", "),
    ),
  ]);
  const order = backends.map((backend) => BACKEND_TITLES[backend]).join(", then ");
  return [
    `## ${HEADINGS.breaks}`,
    `Each break is a patch, applied to the real source as it loads, and runs through the unchanged tests. It counts as caught only by a symptom declared beforehand. The last columns give the runs in which it showed (${order}); 0 means not reproduced there. Under each log is the explorer's story of the same break, with as few context switches as possible.`,
    table([
      ["Break", "Expected", "Observed", ...tried.map((cores) => plural(cores, "core"))],
      ...rows,
    ]),
    ...breaks.flatMap(breakSection),
  ];
}

function breakSection(broken: Break): Block[] {
  const { explored, misfit } = broken;
  const heading = `### ${text(headingOf(broken))}`;
  if (misfit) return [heading, `**Not applicable:** ${text(misfit)}.`];
  return [
    heading,
    ...account(broken, `In ${code(broken.file)}:`),
    ...(explored ? story(explored) : []),
  ];
}

/** For the report: why it does harm, its diff, and a log. */
export function breakInBrief(broken: Break): Block[] {
  return account(
    { ...broken, diff: broken.diff && withoutContext(broken.diff) },
    `**Broken on purpose** (${appendixLink(text(broken.name), headingOf(broken))}, in ${code(broken.file)}).`,
  );
}

/** The whole file is listed just above, so the changed lines are enough. */
function withoutContext(diff: string): string {
  const changed = diff.split("\n").filter((line) => !line.startsWith(" "));
  return changed
    .join("\n")
    .replace(/^@@ -(\d+),.*/gm, (_, line) => `@@ near line ${Number(line) + 1} @@`);
}

function account(broken: Break, opening: string): Block[] {
  const { why, diff, error, runs, controls, missed } = broken;
  const sentences = [opening, text(/[.!?]$/.test(why) ? why : `${why}.`)];
  if (controls.length > 0) {
    const good = controls.filter(passed).length;
    sentences.push(
      `The race is narrow, so the stress runs add a yield. With that yield alone, the correct code passed ${good} of ${plural(controls.length, "run")}.`,
    );
  }
  if (error) sentences.push(`**Harness error:** ${text(error)}`);
  else if (isExcused(broken))
    sentences.push(
      "**Not reproduced:** it needs two processors running at once, and these runs had one core.",
    );
  else if (missed) sentences.push(`**Not reproduced:** ${text(missed.reason)}.`);
  else if (!isCaught(broken)) sentences.push("**Not reproduced** in any run.");
  const showing = runs.filter((run) => showedBreak(run, broken));
  const shown =
    showing.findLast((run) => run.backend === "processes") ?? showing.at(-1) ?? runs.at(-1);
  return [
    sentences.join(" "),
    ...(diff ? [fence("diff", diff)] : []),
    ...(shown ? [transcript(shown)] : []),
  ];
}

/** The explorer's trace and its conclusion. */
export function story(result: ModelResult): Block[] {
  const { model, trace, message, rule } = result;
  if (!trace && !message) return [`The explorer found no violation in model ${code(model)}.`];
  const conclusion = `${placeOf(result)}${message ?? ""}${rule ? ` Rule: ${rule}` : ""}`;
  if (!trace) return [text(conclusion)];
  return [traceBlock(trace), `${text(conclusion)} Replay: ${code(replayCommand(result))}`];
}

function headingOf({ name }: Break): string {
  return `Break: ${name}`;
}

function observed(broken: Break): string {
  if (broken.misfit) return "not applicable";
  const seen = broken.runs.flatMap(({ result }) =>
    result ? (result.symptom ?? []) : "harness error",
  );
  if (broken.error) seen.push("harness error");
  const symptoms = [...new Set(seen)].sort().join(", ");
  return isCaught(broken) ? symptoms : `**not reproduced**${symptoms && ` (${symptoms})`}`;
}

function score(broken: Break, runs: readonly Run[]): string {
  return runs.length
    ? `${runs.filter((run) => showedBreak(run, broken)).length}/${runs.length}${sharedMark(runs)}`
    : "not run";
}
