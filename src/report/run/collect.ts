import * as v from "valibot";
import { plural } from "../../base/text.ts";
import { timing } from "../../bench/result.ts";
import { type ModelResult, modelResult } from "../../explore/result.ts";
import { scenarioResult } from "../../scenarios/result.ts";
import type { Break, Group, Results, Run } from "../results.ts";
import { explainMisses, type Fitted } from "./breaks.ts";
import { ask } from "./child.ts";
import type { Host } from "./host.ts";
import { trimLog } from "./logs.ts";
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

export interface Plan extends Setting {
  /** The folder of the snapshot, from which every run starts. */
  readonly root: string;
  readonly breaks: readonly Fitted[];
}

export interface ReportJob extends Demand {
  readonly title: string;
  /** Returns its log. Without CPUs it is not pinned. */
  work(cpus: number[] | null): Promise<string>;
  readonly log?: keyof Logs;
  readonly run?: Run;
}

/** The explorer needs up to 1 GB, and longer than any run. */
const EXPLORER_AS_PROCESSORS = 65;

/**
 * A break's run is long, since it normally stops at its first symptom. On a busy machine there may be
 * none, and the run would last for many minutes. So after this time a short run replaces it.
 */
const BREAK_SECONDS = 15;
const FEW_ITEMS = "1000";

/** Makes every measurement, each in a child process. */
export async function collect(
  setting: Plan,
  { cpus }: Host,
  progress: Progress,
): Promise<{ measured: Measured; logs: Logs }> {
  const { measured, jobs } = jobsFor(setting);
  const written = new Map<ReportJob, string>();
  let started = 0;
  const shared = await runSideBySide(jobs, cpus ?? [], async (job, taken) => {
    progress.step(++started, jobs.length, job.title);
    written.set(job, await job.work(cpus && taken));
  });

  explainMisses(measured.breaks);

  const logs: Logs = {
    scenarios: "",
    breaks: "",
    explorer: setting.breaks.map(({ log }) => log).join(""),
  };
  for (const job of jobs) {
    if (job.log) logs[job.log] += `== ${job.title}\n${written.get(job)}\n\n`;
    if (job.run) job.run.shared = shared.has(job);
  }
  return { measured, logs };
}

/** The jobs in the report's order, and the results that they will fill in. */
export function jobsFor(setting: Plan): { measured: Measured; jobs: ReportJob[] } {
  const { root, breaks } = setting;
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
    const patience = log === "breaks" ? BREAK_SECONDS : undefined;
    const title = `${args.join(" ")} on ${backend}, ${plural(cores, "core")}`;
    jobs.push({
      ...demand,
      title,
      log,
      run,
      work: (cpus) => runScenario(run, root, cpus, patience),
    });
    return run;
  }

  async function explore(cpus: number[] | null): Promise<string> {
    const { value, error, log } = await ask(
      explored,
      root,
      ["explore", "--assignment", ...quick],
      cpus,
    );
    const { models = [], assumptions = [] } = value ?? {};
    measured.explorer = { models: models.map(withinOurLimits), assumptions, error };
    return log;
  }

  function addBreak({ described, broken }: Fitted): Break {
    if (!broken) return described;
    const runs = brokenRuns(broken, setting).map((run) => addRun(run, "breaks"));
    const controls = controlRuns(broken, setting).map((run) => addRun(run, "breaks"));
    return { ...described, runs, controls };
  }

  async function timePrimitives(): Promise<string> {
    const { value, error, log } = await ask(timed, root, ["bench", "--timings", ...quick]);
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
    breaks: breaks.map(addBreak),
    explorer: { models: [], assumptions: [], error: null },
    timings: { rows: [], error: null },
  };
  jobs.push({
    title: "the explorer's models",
    log: "explorer",
    cores: 1,
    processors: EXPLORER_AS_PROCESSORS,
    isAlone: false,
    work: explore,
  });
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
export async function runScenario(
  run: Run,
  root: string,
  pinnedTo: number[] | null,
  patience?: number,
): Promise<string> {
  const command = ["scenario", ...run.args, "--backend", run.backend];
  const { value, error, log, isOutOfTime } = await ask(
    scenarioResult,
    root,
    command,
    pinnedTo,
    patience,
  );
  if (isOutOfTime && patience) {
    const others = run.args.filter((arg, n) => arg !== "--items" && run.args[n - 1] !== "--items");
    run.args = [...others, "--items", FEW_ITEMS];
    return `${log}\n${error}, so it was made shorter\n${await runScenario(run, root, pinnedTo)}`;
  }
  Object.assign(run, { pinnedTo, result: value, error, log: trimLog(log) });
  if (value && pinnedTo && !Bun.deepEquals(value.cpus, pinnedTo)) {
    run.result = null;
    run.error = `it was pinned to CPUs ${pinnedTo} but ran on ${value.cpus}`;
  }
  return log;
}

/** A model that is too large for the explorer says nothing against the code. */
function withinOurLimits(result: ModelResult): ModelResult {
  return result.verdict === "bound-reached" ? { ...result, verdict: "cannot-check" } : result;
}
