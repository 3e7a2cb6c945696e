import type { BackendName, Region } from "../api.d.ts";
import { type Breakage, patch } from "../faults/patch.ts";
import { createRegion, ownershipOf } from "../machine/region.ts";
import { ProcessorError, runWithSetup } from "../machine/run.ts";
import { semStats } from "../sync/sem.ts";
import { figure, plural } from "../text.ts";
import { allowedCpus } from "./affinity.ts";
import type { ScenarioName, Sizes } from "./catalog.ts";
import { BASE_BYTES, Layout } from "./layout.ts";
import type { Failure } from "./program.ts";
import { PROGRAMS } from "./programs.ts";
import type { ScenarioResult } from "./result.ts";
import { TICK_MS, Watchdog, type Watched } from "./watchdog.ts";

export interface ScenarioRun {
  readonly scenario: ScenarioName;
  readonly sizes: Sizes;
  readonly backend: BackendName;
  readonly breakage?: Breakage;
  /** Seconds without progress that make a hang. */
  readonly timeout: number;
  log(line: string): void;
  progress(line: string): void;
}

/** After a first finding the run goes on this long, for a skipped word may yet turn up. */
const GRACE_TICKS = 3;

/** Resolves to the verdict. Rejects only if the harness itself fails. */
export async function runScenario(run: ScenarioRun): Promise<ScenarioResult> {
  const { scenario, sizes, backend, breakage, log } = run;
  if (breakage) patch(breakage); // one that does not fit fails here, and not as a crash

  using region = createRegion(BASE_BYTES + PROGRAMS[scenario].bytes(sizes), { backend });
  const layout = new Layout(region);
  const program = PROGRAMS[scenario].build(layout, sizes);
  program.init();
  const cpus = allowedCpus();
  log(
    `${scenario} on ${backend}${cpus ? `, ${plural(cpus.length, "core")}` : ""}: ${program.intro}`,
  );
  if (breakage?.parts === "yield") log(`control: correct code with the yield of ${breakage.fault}`);
  else if (breakage) log(`broken on purpose: ${breakage.fault}`);

  const board = ownershipOf(region).memory.board.slice(0, sizes.procs);
  const { seconds, stopped, done } = await supervise(region, run, { program, layout, board });
  // Bad data explains a hang or a crash better than the reverse.
  const failure = program.failure(seconds !== null) ?? stopped;

  const { figures, lines } = program.summary(done);
  const stats = [...layout.sems.values()].map(semStats);
  const sleeps = stats.reduce((sum, s) => sum + s.sleeps, 0);
  const wakeups = stats.reduce((sum, s) => sum + s.wakeups, 0);
  if (failure) {
    log(`${failure.symptom.replace("-", " ").toUpperCase()}: ${failure.headline}`);
    for (const detail of failure.details) log(`  ${detail}`);
  }
  for (const line of lines) log(line);
  if (stats.length > 0) log(`${plural(sleeps, "sleep")}, ${plural(wakeups, "wake-up")}`);
  log(failure ? `FAIL: ${failure.symptom}` : `PASS in ${figure(seconds ?? 0, 2)} s`);

  return {
    scenario,
    backend,
    fault: breakage?.fault ?? null,
    control: breakage?.parts === "yield",
    verdict: failure ? "fail" : "pass",
    symptom: failure?.symptom ?? null,
    message: failure?.headline ?? null,
    sizes,
    cpus,
    seconds,
    sleeps,
    wakeups,
    ...figures,
  };
}

interface Ending {
  /** Null unless every processor returned. */
  readonly seconds: number | null;
  readonly stopped: Failure | null;
  readonly done: number;
}

async function supervise(region: Region, run: ScenarioRun, watched: Watched): Promise<Ending> {
  const { scenario, sizes, breakage } = run;
  const { program } = watched;
  const watchdog = new Watchdog(watched, run.timeout);
  const stop = new AbortController();
  let stopped: Failure | null = null;
  let [twentieths, ticksSinceFinding] = [0, 0];

  const timer = setInterval(() => {
    try {
      const finding = program.failure(false);
      stopped ??= finding && ++ticksSinceFinding > GRACE_TICKS ? finding : watchdog.tick();
      if (stopped) stop.abort();
    } catch (error) {
      stop.abort(error);
    }
    const { done } = watchdog;
    if (Math.floor((20 * done) / program.total) === twentieths) return;
    twentieths = Math.floor((20 * done) / program.total);
    run.progress(`progress: ${figure(done)} of ${figure(program.total)} ${program.unit}`);
  }, TICK_MS);

  try {
    const task = new URL("./programs.ts", import.meta.url);
    const options = { count: sizes.procs, task, args: { scenario, sizes }, signal: stop.signal };
    const module = new URL("../faults/patch.ts", import.meta.url).href;
    const setup = breakage && { module, json: JSON.stringify(breakage) };
    const times = await runWithSetup<number>(region, options, setup);
    return { seconds: Math.max(...times), stopped: null, done: watchdog.done };
  } catch (error) {
    if (error instanceof ProcessorError && !error.inSetup) {
      stopped = { symptom: "crash", headline: error.message, details: [] };
    }
    if (!stopped) throw error;
    return { seconds: null, stopped, done: watchdog.done };
  } finally {
    clearInterval(timer);
  }
}
