// How runs are shown: a table with the back ends side by side, and one log.
import type { BackendName } from "../../../api.d.ts";
import { figure } from "../../../base/text.ts";
import type { ScenarioResult } from "../../../scenarios/result.ts";
import type { Run } from "../../results.ts";
import { failed, passed } from "../../verdict.ts";
import { fence, table, text } from "../blocks/markdown.ts";

export const BACKEND_TITLES: Record<BackendName, string> = {
  workers: "Workers",
  processes: "Processes",
};

/** The assignment asks for processes. */
export function processesFirst(backends: readonly BackendName[]): BackendName[] {
  return backends.toSorted((a, b) => Number(b === "processes") - Number(a === "processes"));
}

export const SHARED = "†";

export function sharedMark(runs: readonly Run[]): string {
  return runs.some(({ shared }) => shared) ? ` ${SHARED}` : "";
}

export interface Columns {
  /** What sets one case apart from the next. */
  readonly sizes: Record<string, (sizes: ScenarioResult["sizes"]) => number>;
  /** What to say of a run that passed. */
  passed(result: ScenarioResult, run: Run): string;
}

/** A row for each case and core count, and a column for each back end. */
export function runsTable(
  runs: readonly Run[],
  ranOn: readonly BackendName[],
  columns: Columns,
): string {
  const backends = processesFirst(ranOn);
  const cell = (run: Run | undefined): string => {
    if (!run) return "not run";
    if (!run.result) return "**harness error**";
    const outcome = passed(run)
      ? columns.passed(run.result, run)
      : `**FAIL: ${text(`${run.result.symptom}`)}**`;
    return outcome + sharedMark([run]);
  };
  const cases = Map.groupBy(runs, ({ args, cores }) => `${args} ${cores}`);
  const rows = [...cases.values()].map((same) => {
    const sizes = same.find((run) => run.result)?.result?.sizes;
    return [
      ...Object.values(columns.sizes).map((pick) => (sizes ? figure(pick(sizes)) : "?")),
      figure(same[0].cores),
      ...backends.map((backend) => cell(same.find((run) => run.backend === backend))),
    ];
  });
  const leading = [...Object.keys(columns.sizes), "Cores"];
  const header = [...leading, ...backends.map((backend) => BACKEND_TITLES[backend])];
  return table([header, ...rows], "r".repeat(leading.length));
}

/** A log of each list, in one block. */
export function sampleLog(...lists: (readonly Run[])[]): string[] {
  const runs = lists.flatMap((runs) => sampleOf(runs) ?? []);
  return runs.length > 0 ? [transcript(...runs)] : [];
}

/** A run that failed, or else the hardest; on processes if it can be. */
function sampleOf(runs: readonly Run[]): Run | undefined {
  const procs = (run: Run): number => run.result?.sizes.procs ?? 0;
  const byHardness = runs.toSorted(
    (a, b) =>
      Number(b.backend === "processes") - Number(a.backend === "processes") ||
      b.cores - a.cores ||
      procs(b) - procs(a),
  );
  return byHardness.find(failed) ?? byHardness.find(passed) ?? byHardness[0];
}

export function transcript(...runs: Run[]): string {
  return fence("console", runs.map(commandAndLog).join("\n"));
}

function commandAndLog({ args, backend, pinnedTo, log }: Run): string {
  const isRange = pinnedTo?.every((cpu, n) => cpu === pinnedTo[0] + n) && pinnedTo.length > 2;
  const pin = pinnedTo
    ? `taskset -c ${isRange ? `${pinnedTo[0]}-${pinnedTo.at(-1)}` : pinnedTo} `
    : "";
  return `$ ${pin}bun run scenario ${args.join(" ")} --backend ${backend}\n${log}`;
}

export function passedIn({ seconds }: ScenarioResult): string {
  return seconds === null ? "pass" : `pass in ${figure(seconds, 2)} s`;
}

export function millionsPerSecond({ result }: Run): number {
  return result?.seconds ? (result.received ?? 0) / result.seconds / 1e6 : 0;
}
