// Runs one stress test under supervision, and gives its verdict.

import { join } from "node:path";
import { importsOf } from "../answer/files.ts";
import { ROOT } from "../base/root.ts";
import { figure, plural } from "../base/text.ts";
import { loadedPath } from "../faults/install.ts";
import { type Bundling, bundle, sourceMapOf } from "../machine/bundle.ts";
import { messageOf } from "../machine/check.ts";
import { ProcessorError } from "../machine/run.ts";
import { allowedCpus } from "./affinity.ts";
import { placeIn, whyStuck } from "./blame.ts";
import type { Loaded } from "./load.ts";
import { parent } from "./main.ts";
import type { Failure, Supervisor, Test } from "./program.ts";
import type { ScenarioResult } from "./result.ts";
import { TimeIsUp, withinSeconds } from "./time-limit.ts";
import { Watch } from "./watch.ts";

export interface ScenarioRun extends Loaded, Test {
  /** The break that the edited files have in them. A control has only its yield. */
  readonly broken?: { readonly name: string; readonly isControl: boolean };
  /** Seconds without progress that make a hang. */
  readonly timeout: number;
  log(line: string): void;
  progress(line: string): void;
}

/** Here, optimising each processor's code in full would take longer than the run. */
const CROWD = { procs: 32, items: 100_000 };
const INIT_SECONDS = 3;

/** Resolves to the verdict. Rejects only if the harness itself fails. */
export async function runScenario(run: ScenarioRun): Promise<ScenarioResult> {
  const { scenario, sizes, backend, broken, log } = run;
  const cpus = allowedCpus();
  let watch: Watch | undefined;
  const supervisor: Supervisor = {
    code: await bundle(bundlingOf(run)),
    limitTime: (code) => withinSeconds(INIT_SECONDS, code),
    watch(region, arena, program) {
      log(
        `${scenario} on ${backend}${cpus ? `, ${plural(cpus.length, "core")}` : ""}: ${program.intro()}`,
      );
      if (broken?.isControl) log(`control: correct code with the yield of ${broken.name}`);
      else if (broken) log(`broken on purpose: ${broken.name}`);
      for (const remark of run.remarks) log(remark);
      watch = new Watch({ ...run, region, arena, program });
      return watch;
    },
  };
  const ending = await parent({ scenario, sizes, backend }, supervisor).then(
    (times) => ({ seconds: Math.max(...times), stopped: null }),
    async (error) => ({ seconds: null, stopped: await failureOf(error, run, watch) }),
  );

  const { finding, figures, lines = [], stats = [] } = watch?.outcome ?? {};
  // Bad data explains a hang or a crash better than the reverse.
  const failure = finding ?? ending.stopped;
  const sleeps = stats.reduce((sum, s) => sum + s.sleeps, 0);
  const wakeups = stats.reduce((sum, s) => sum + s.wakeups, 0);
  if (failure) {
    log(`${failure.symptom.replace("-", " ").toUpperCase()}: ${failure.headline}`);
    for (const detail of failure.details) log(`  ${detail}`);
  }
  for (const line of lines) log(line);
  if (stats.length > 0) log(`${plural(sleeps, "sleep")}, ${plural(wakeups, "wake-up")}`);
  log(failure ? `FAIL: ${failure.symptom}` : `PASS in ${figure(ending.seconds ?? 0, 2)} s`);

  return {
    scenario,
    backend,
    fault: broken?.name ?? null,
    control: broken?.isControl ?? false,
    verdict: failure ? "fail" : "pass",
    symptom: failure?.symptom ?? null,
    message: failure?.headline ?? null,
    sizes,
    cpus,
    seconds: ending.seconds,
    sleeps,
    wakeups,
    ...figures,
  };
}

function bundlingOf({ backend, sizes, sources, edited }: ScenarioRun): Bundling {
  const isCrowd = sizes.procs >= CROWD.procs && sizes.items <= CROWD.items;
  // An answer that imports from the package's index can be loaded only by way of it.
  const usesIndex = sources
    .answer()
    .flatMap(importsOf)
    .some((name) => /^semlab$|\.\.\/index\b/.test(name));
  return {
    backend,
    task: `${import.meta.dir}/main.ts`,
    preload: [
      `${import.meta.dir}/quiet-processor.ts`,
      ...(usesIndex ? [join(ROOT, "src/index.ts")] : []),
    ],
    edited: Object.fromEntries(edited.map(({ path, text }) => [loadedPath(path), text])),
    firstBrief: isCrowd ? 1 : sizes.procs,
  };
}

/** What ended the run early. If that was not the answer's doing, it is thrown again. */
async function failureOf(
  error: unknown,
  run: ScenarioRun,
  watch: Watch | undefined,
): Promise<Failure> {
  if (watch?.stopped) return watch.stopped;
  if (error instanceof TimeIsUp) {
    const headline = `the structs are still being initialised after ${INIT_SECONDS} s`;
    return { symptom: "hang", headline, details: await whyStuck(run.sources) };
  }
  if (error instanceof ProcessorError && !error.inSetup) {
    const place = error.cause
      ? placeIn(error.cause, run.sources, await sourceMapOf(bundlingOf(run)))
      : "";
    return { symptom: "crash", headline: place + error.message, details: [] };
  }
  const place = placeIn((error as Error)?.stack, run.sources);
  if (!place) throw error;
  return {
    symptom: "crash",
    headline: `${place}the launcher threw: ${messageOf(error)}`,
    details: [],
  };
}
