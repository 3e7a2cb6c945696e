import { join } from "node:path";
import type { BackendName, Region } from "../api.d.ts";
import { ROOT } from "../base/root.ts";
import { figure, plural } from "../base/text.ts";
import type { Breakage } from "../faults/patch.ts";
import { bundle } from "../machine/bundle.ts";
import { createRegion, ownershipOf } from "../machine/region.ts";
import { ProcessorError, runBundled } from "../machine/run.ts";
import { semStats } from "../sync/sem.ts";
import { allowedCpus } from "./affinity.ts";
import { Arena, BASE_BYTES } from "./arena.ts";
import type { ScenarioName, Sizes } from "./catalog.ts";
import type { Failure, Program } from "./program.ts";
import { PROGRAMS } from "./programs.ts";
import type { ScenarioResult } from "./result.ts";
import { waitedOn } from "./waited-on.ts";
import { PROGRESS, TICK_MS, Watchdog } from "./watchdog.ts";
import { whoWaits } from "./who-waits.ts";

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
/** Here, optimising each processor's code in full would take longer than the run. */
const CROWD = { procs: 32, items: 100_000 };
const TASK = join(import.meta.dir, "programs.ts");

/** Resolves to the verdict. Rejects only if the harness itself fails. */
export async function runScenario(run: ScenarioRun): Promise<ScenarioResult> {
  const { scenario, sizes, backend, breakage, log } = run;
  const patched = breakage && (await import("../faults/patch.ts")).patch(breakage);
  const edited = patched ? { [join(ROOT, patched.path)]: patched.text } : {};
  const isCrowd = sizes.procs >= CROWD.procs && sizes.items <= CROWD.items;
  const code = await bundle({ backend, task: TASK, edited, firstBrief: isCrowd ? 1 : sizes.procs });

  using region = createRegion(BASE_BYTES + PROGRAMS[scenario].bytes(sizes), { backend });
  const arena = new Arena(region);
  const program = PROGRAMS[scenario].build(arena, sizes);
  program.init();
  const cpus = allowedCpus();
  log(
    `${scenario} on ${backend}${cpus ? `, ${plural(cpus.length, "core")}` : ""}: ${program.intro()}`,
  );
  if (breakage?.parts === "yield") log(`control: correct code with the yield of ${breakage.fault}`);
  else if (breakage) log(`broken on purpose: ${breakage.fault}`);

  const { seconds, stopped } = await supervise({ ...run, region, arena, program, code });
  // Bad data explains a hang or a crash better than the reverse.
  const failure = program.failure(seconds !== null) ?? stopped;

  const { figures, lines } = program.summary(workDone(program, arena));
  const stats = arena.sems.map(semStats);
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
}

interface ReadyRun extends ScenarioRun {
  readonly region: Region;
  readonly arena: Arena;
  readonly program: Program;
  readonly code: Blob;
}

async function supervise(run: ReadyRun): Promise<Ending> {
  const { scenario, sizes, region, arena, program, timeout } = run;
  const board = ownershipOf(region).memory.board.slice(0, sizes.procs);
  const watchdog = new Watchdog({ board, status: arena.status, timeout });
  const stop = new AbortController();
  let stopped: Failure | null = null;
  let [twentieths, ticksSinceFinding] = [0, 0];

  const timer = setInterval(() => {
    const done = workDone(program, arena);
    const work = (): string => `${figure(done)} of ${figure(program.total)} ${program.unit}`;
    const hang = (): Failure | null => {
      const stall = watchdog.tick();
      const object = waitedOn.bind(null, arena.fields);
      return stall && whoWaits(stall, { work: work(), role: program.role, object });
    };
    try {
      const finding = program.failure(false);
      stopped ??= finding && ++ticksSinceFinding > GRACE_TICKS ? finding : hang();
      if (stopped) stop.abort();
    } catch (error) {
      stop.abort(error);
    }
    if (Math.floor((20 * done) / program.total) === twentieths) return;
    twentieths = Math.floor((20 * done) / program.total);
    run.progress(`progress: ${work()}`);
  }, TICK_MS);

  try {
    const options = {
      count: sizes.procs,
      task: TASK,
      args: { scenario, sizes },
      signal: stop.signal,
    };
    const times = await runBundled<number>(region, options, run.code);
    return { seconds: Math.max(...times), stopped: null };
  } catch (error) {
    if (error instanceof ProcessorError && !error.inSetup) {
      stopped = { symptom: "crash", headline: error.message, details: [] };
    }
    if (!stopped) throw error;
    return { seconds: null, stopped };
  } finally {
    clearInterval(timer);
  }
}

function workDone(program: Program, { status }: Arena): number {
  return program.done?.() ?? status.reduce((sum, row) => sum + row[PROGRESS], 0);
}
