// Which breaks a report shows, in which form, and why one was not reproduced.
import { structuredPatch } from "diff";
import type { SourceFile, Sources } from "../../answer/files.ts";
import { isShipped } from "../../answer/shipped.ts";
import { figure } from "../../base/text.ts";
import { describeResult } from "../../explore/conclusion.ts";
import type { Explorer } from "../../explore/explore.ts";
import { fit, whyNoFit } from "../../explore/fit.ts";
import { FAULTS } from "../../faults/faults.ts";
import { breakNames, describeBreak } from "../../faults/patch.ts";
import type { Break } from "../results.ts";
import { isCaught, isExcused, wasHindered } from "../verdict.ts";
import { PROBLEM_OF } from "./listings.ts";
import type { Broken } from "./plan.ts";

const PROBE_MS = 400;
/** A loop that gets less of a core than this is competing with other programs. */
const IDLE_SHARE = 0.8;

export interface Fitted {
  /** All but its runs. */
  readonly described: Break;
  /** Undefined if it does not apply. */
  readonly broken: Broken | undefined;
  readonly log: string;
}

export async function fitBreaks(sources: Sources, explorer: Explorer): Promise<Fitted[]> {
  const fitted: Fitted[] = [];
  for (const name of breakNames(sources)) {
    const { patch, explored = null } = (await fit(name, sources, explorer)) ?? {};
    const { path, ...usual } = describeBreak(name, sources);
    const { why, expected, needsTwoCores } = patch ?? usual;
    const files = patch?.files.both ?? [];
    const described: Break = {
      ...{
        name,
        file: files[0]?.path ?? path,
        problem: PROBLEM_OF[usual.file],
        why,
        expected: [...expected],
        needsTwoCores,
      },
      ...(patch ? { diff: diffOf(files) } : { diff: null, misfit: whyNoFit(name) }),
      ...{ runs: [], controls: [], explored, error: null },
    };
    // Naming the form spares each run the search for it.
    const isUsual = isShipped(sources) && Object.hasOwn(FAULTS, name);
    const flags = `--break ${name}${isUsual ? "" : ` --form ${patch?.form}`}`;
    const log = `== explore --break ${name}\n${explored ? describeResult(explored) : described.misfit}\n\n`;
    fitted.push({ described, broken: patch && { patch, flags }, log });
  }
  return fitted;
}

function diffOf(files: readonly SourceFile[]): string {
  const lines = files.flatMap(({ path, text, patchOf }) => [
    ...(files.length > 1 ? [`--- ${path}`] : []),
    ...structuredPatch("", "", patchOf?.text ?? "", text, "", "", { context: 1 }).hunks.flatMap(
      (hunk) => [
        `@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`,
        ...hunk.lines,
      ],
    ),
  ]);
  return lines.join("\n");
}

/** Call it when the runs are over, since it measures how busy the machine is. */
export function explainMisses(breaks: readonly Break[]): void {
  const missed = breaks.filter(
    (one) => one.runs.length > 0 && !isCaught(one) && !isExcused(one) && !wasHindered(one),
  );
  const share = missed.length > 0 ? shareOfACore() : 1;
  for (const broken of missed) {
    const isShown = broken.explored?.verdict === "violation";
    const busy = `the machine was busy, and gave a test loop only ${figure(100 * share)}% of a core`;
    const narrow = isShown
      ? "the explorer shows what goes wrong, but no stress run did"
      : "no stress run showed it, and the explorer cannot tell whether it harms this code";
    broken.missed =
      share < IDLE_SHARE ? { cause: "busy", reason: busy } : { cause: "narrow", reason: narrow };
  }
}

function shareOfACore(): number {
  const [start, before] = [performance.now(), process.cpuUsage()];
  while (performance.now() < start + PROBE_MS);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / (performance.now() - start);
}
