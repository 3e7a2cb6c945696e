import { structuredPatch } from "diff";
import * as v from "valibot";
import { plural } from "../../base/text.ts";
import { namesIn } from "../../base/usage-error.ts";
import { timing } from "../../bench/result.ts";
import { modelResult } from "../../explore/result.ts";
import { FAULTS, type Fault, type FaultName } from "../../faults/faults.ts";
import { patch } from "../../faults/patch.ts";
import { Misfit } from "../../faults/syntax.ts";
import { messageOf } from "../../machine/check.ts";
import { scenarioResult } from "../../scenarios/result.ts";
import type { Break, Group, Results, Run } from "../results.ts";
import { ask } from "./child.ts";
import type { Host } from "./host.ts";
import { scrub, trimLog } from "./logs.ts";
import { brokenRuns, controlRuns, correctRuns, type PlannedRun, type Setting } from "./plan.ts";
import { type Demand, runSideBySide } from "./scheduler.ts";

export type Measured = Pick<Results, "correct" | "breaks" | "explorer" | "timings">;
export type Logs = Record<"scenarios" | "breaks" | "explorer", string>;
export interface Progress {
  step(step: number, total: number, title: string): void;
  warn(text: string): void;
}

const explored = v.object({ models: v.array(modelResult), assumptions: v.array(v.string()) });
const timed = v.object({ timings: v.array(timing) });

export interface ReportJob extends Demand {
  readonly title: string;
  /** Returns its log. Without CPUs it is not pinned. */
  work(cpus: number[] | null): Promise<string>;
  readonly log?: keyof Logs;
  readonly run?: Run;
}

/** The explorer takes up to 1 GB, and longer than any run. */
const EXPLORER_AS_PROCESSORS = 65;

/** Makes every measurement, each in a child process. */
export async function collect(
  setting: Setting,
  { cpus }: Host,
  progress: Progress,
): Promise<{ measured: Measured; logs: Logs }> {
  const { measured, jobs } = jobsFor(setting, progress.warn);
  const written = new Map<ReportJob, string>();
  let started = 0;
  const shared = await runSideBySide(jobs, cpus ?? [], async (job, taken) => {
    progress.step(++started, jobs.length, job.title);
    written.set(job, await job.work(cpus && taken));
  });

  const logs: Logs = { scenarios: "", breaks: "", explorer: "" };
  for (const job of jobs) {
    if (job.log) logs[job.log] += `== ${job.title}\n${written.get(job)}\n\n`;
    if (job.run) job.run.shared = shared.has(job);
  }
  return { measured, logs };
}

/** The jobs in the report's order, and the results that they will fill in. */
export function jobsFor(
  setting: Setting,
  warn: Progress["warn"],
): { measured: Measured; jobs: ReportJob[] } {
  const quick = setting.quick ? ["--quick"] : [];
  const jobs: ReportJob[] = [];

  function addRun({ args, backend, ...demand }: PlannedRun, log: keyof Logs): Run {
    const { cores } = demand;
    const run: Run = {
      args,
      backend,
      cores,
      pinnedTo: null,
      shared: false,
      result: null,
      error: null,
      log: "",
    };
    const title = `${args.join(" ")} on ${backend}, ${plural(cores, "core")}`;
    jobs.push({ ...demand, title, log, run, work: (cpus) => runScenario(run, cpus) });
    return run;
  }

  function addExplorer(
    args: string[],
    processors: number,
    keep: (found: Results["explorer"]) => void,
  ): void {
    async function work(cpus: number[] | null): Promise<string> {
      const { value, error, log } = await ask(explored, ["explore", ...args], cpus);
      keep({ models: [], assumptions: [], ...value, error });
      return log;
    }
    const title = ["explore", ...args].join(" ");
    jobs.push({ title, log: "explorer", cores: 1, processors, isAlone: false, work });
  }

  function addBreak(name: FaultName): Break {
    const broken = describeBreak(name);
    if (broken.misfit) warn(broken.misfit);
    if (broken.misfit || broken.error) return broken;
    broken.runs = brokenRuns(name, setting).map((run) => addRun(run, "breaks"));
    broken.controls = controlRuns(name, setting).map((run) => addRun(run, "breaks"));
    addExplorer(["--break", name], 1, ({ models, error }) => {
      Object.assign(broken, { explored: models[0] ?? null, error });
    });
    return broken;
  }

  async function timePrimitives(): Promise<string> {
    const { value, error, log } = await ask(timed, ["bench", "--timings", ...quick]);
    measured.timings = { rows: value?.timings ?? [], error };
    return log;
  }

  const correct = (group: Group): Run[] =>
    correctRuns(group, setting).map((run) => addRun(run, "scenarios"));
  const measured: Measured = {
    correct: {
      counter: correct("counter"),
      semaphore: correct("semaphore"),
      single: correct("single"),
      acid: correct("acid"),
      multi: correct("multi"),
      throughput: correct("throughput"),
    },
    breaks: namesIn(FAULTS).map(addBreak),
    explorer: { models: [], assumptions: [], error: null },
    timings: { rows: [], error: null },
  };
  addExplorer(quick, EXPLORER_AS_PROCESSORS, (explorer) => Object.assign(measured, { explorer }));
  jobs.push({
    title: "mitata timings",
    cores: 1,
    processors: 1,
    isAlone: true,
    work: timePrimitives,
  });
  return { measured, jobs };
}

/** Fills in `run`, and returns its whole log. */
async function runScenario(run: Run, pinnedTo: number[] | null): Promise<string> {
  const command = ["scenario", ...run.args, "--backend", run.backend];
  const { value, error, log } = await ask(scenarioResult, command, pinnedTo);
  Object.assign(run, { pinnedTo, result: value, error, log: trimLog(log) });
  if (value && pinnedTo && !Bun.deepEquals(value.cpus, pinnedTo)) {
    run.result = null;
    run.error = `it was pinned to CPUs ${pinnedTo} but ran on ${value.cpus}`;
  }
  return log;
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
