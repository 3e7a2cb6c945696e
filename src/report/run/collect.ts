import { structuredPatch } from "diff";
import * as v from "valibot";
import { timing } from "../../bench/result.ts";
import { modelResult } from "../../explore/result.ts";
import { FAULTS, type Fault, type FaultName } from "../../faults/faults.ts";
import { patch } from "../../faults/patch.ts";
import { Misfit } from "../../faults/syntax.ts";
import { messageOf } from "../../machine/check.ts";
import { scenarioResult } from "../../scenarios/result.ts";
import { plural } from "../../text.ts";
import { namesIn } from "../../usage-error.ts";
import type { Break, Results, Run } from "../results.ts";
import { ask } from "./child.ts";
import type { Host } from "./host.ts";
import { scrub, trimLog } from "./logs.ts";
import { brokenRuns, controlRuns, correctRuns, type PlannedRun, type Setting } from "./plan.ts";

export type Measured = Pick<Results, "correct" | "breaks" | "explorer" | "timings">;
export type Logs = Record<"scenarios" | "breaks" | "explorer", string>;
export interface Progress {
  step(step: number, total: number, title: string): void;
  warn(text: string): void;
}

const explored = v.object({ models: v.array(modelResult), assumptions: v.array(v.string()) });

/** Makes every measurement, one child process at a time so that none disturbs another. */
export async function collect(
  setting: Setting,
  host: Host,
  progress: Progress,
): Promise<{ measured: Measured; logs: Logs }> {
  const quick = setting.quick ? ["--quick"] : [];
  const logs: Logs = { scenarios: "", breaks: "", explorer: "" };
  const steps: [title: string, work: () => Promise<void>][] = [];

  /** Returns the list that the steps will fill. */
  function schedule(planned: readonly PlannedRun[], logName: keyof Logs): Run[] {
    const runs: Run[] = [];
    for (const plan of planned) {
      const title = `${plan.args.join(" ")} on ${plan.backend}, ${plural(plan.cores, "core")}`;
      const work = async (): Promise<void> => {
        const run = await runScenario(plan, host);
        logs[logName] += `== ${title}\n${run.log}\n\n`;
        runs.push({ ...run, log: trimLog(run.log) });
      };
      steps.push([title, work]);
    }
    return runs;
  }

  function scheduleExplorer(args: string[], keep: (found: Results["explorer"]) => void): void {
    const title = ["explore", ...args].join(" ");
    const work = async (): Promise<void> => {
      const { value, error, log } = await ask(explored, ["explore", ...args]);
      logs.explorer += `== ${title}\n${log}\n\n`;
      keep({ models: [], assumptions: [], ...value, error });
    };
    steps.push([title, work]);
  }

  function scheduleBreak(name: FaultName): Break {
    const broken = describeBreak(name);
    if (broken.misfit) progress.warn(broken.misfit);
    if (broken.misfit || broken.error) return broken;
    broken.runs = schedule(brokenRuns(name, setting), "breaks");
    broken.controls = schedule(controlRuns(name, setting), "breaks");
    scheduleExplorer(["--break", name], ({ models, error }) => {
      Object.assign(broken, { explored: models[0] ?? null, error });
    });
    return broken;
  }

  const correct = (group: keyof Results["correct"]): Run[] =>
    schedule(correctRuns(group, setting), "scenarios");
  const measured: Measured = {
    correct: {
      counter: correct("counter"),
      semaphore: correct("semaphore"),
      single: correct("single"),
      acid: correct("acid"),
      multi: correct("multi"),
      throughput: correct("throughput"),
    },
    breaks: namesIn(FAULTS).map(scheduleBreak),
    explorer: { models: [], assumptions: [], error: null },
    timings: { rows: [], error: null },
  };
  scheduleExplorer(quick, (explorer) => Object.assign(measured, { explorer }));
  const time = async (): Promise<void> => {
    const { value, error } = await ask(v.object({ timings: v.array(timing) }), [
      "bench",
      "--timings",
      ...quick,
    ]);
    measured.timings = { rows: value?.timings ?? [], error };
  };
  steps.push(["mitata timings", time]);

  for (const [n, [title, work]] of steps.entries()) {
    progress.step(n + 1, steps.length, title);
    await work();
  }
  return { measured, logs };
}

async function runScenario({ args, backend, cores }: PlannedRun, host: Host): Promise<Run> {
  const pinnedTo = host.cpus?.slice(0, cores) ?? null;
  const { value, error, log } = await ask(
    scenarioResult,
    ["scenario", ...args, "--backend", backend],
    pinnedTo,
  );
  const run = { args, backend, cores, pinnedTo, log };
  if (value && pinnedTo && !Bun.deepEquals(value.cpus, pinnedTo)) {
    return {
      ...run,
      result: null,
      error: `it was pinned to CPUs ${pinnedTo} but ran on ${value.cpus}`,
    };
  }
  return { ...run, result: value, error };
}

function describeBreak(name: FaultName): Break {
  const { file, why, expected, needsTwoCores }: Fault = FAULTS[name];
  const known = { name, file: `src/sync/${file}`, why, expected: [...expected], needsTwoCores };
  const blank = { ...known, diff: null, runs: [], controls: [], explored: null, error: null };
  try {
    const { path, before, text } = patch({ fault: name, parts: "both" });
    const { hunks } = structuredPatch("", "", before, text, "", "", { context: 1 });
    const lines = hunks.flatMap((hunk) => [
      `@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`,
      ...hunk.lines,
    ]);
    return { ...blank, file: path, diff: lines.join("\n") };
  } catch (error) {
    if (error instanceof Misfit) return { ...blank, misfit: error.message };
    return { ...blank, error: scrub(messageOf(error)) };
  }
}
