import { join } from "node:path";
import { importsOf } from "../answer/files.ts";
import type { BackendName, Region } from "../api.d.ts";
import { ROOT } from "../base/root.ts";
import { figure, plural } from "../base/text.ts";
import { type Bundling, bundle, sourceMapOf } from "../machine/bundle.ts";
import { messageOf } from "../machine/check.ts";
import { createRegion, ownershipOf } from "../machine/region.ts";
import { ProcessorError, runBundled } from "../machine/run.ts";
import { allowedCpus } from "./affinity.ts";
import { Arena, BASE_BYTES } from "./arena.ts";
import { placeIn, whyStuck } from "./blame.ts";
import type { ScenarioName } from "./catalog.ts";
import type { Loaded } from "./load.ts";
import type { Failure, Program } from "./program.ts";
import { PROGRAMS } from "./programs.ts";
import type { ScenarioResult } from "./result.ts";
import { statsOf } from "./stats.ts";
import { TimeIsUp, withinSeconds } from "./time-limit.ts";
import { waitedOn } from "./waited-on.ts";
import { PROGRESS, TICK_MS, Watchdog } from "./watchdog.ts";
import { whoWaits } from "./who-waits.ts";

export interface ScenarioRun extends Loaded {
  readonly scenario: ScenarioName;
  readonly backend: BackendName;
  /** The break that the edited files have in them. A control has only its yield. */
  readonly broken?: { readonly name: string; readonly isControl: boolean };
  /** Seconds without progress that make a hang. */
  readonly timeout: number;
  log(line: string): void;
  progress(line: string): void;
}

/** After a first finding the run goes on this long, for a skipped word may yet turn up. */
const GRACE_TICKS = 3;
/** Here, optimising each processor's code in full would take longer than the run. */
const CROWD = { procs: 32, items: 100_000 };
const INIT_SECONDS = 3;
const TASK = join(import.meta.dir, "programs.ts");

/** Resolves to the verdict. Rejects only if the harness itself fails. */
export async function runScenario(run: ScenarioRun): Promise<ScenarioResult> {
  const { scenario, sizes, backend, broken, log } = run;
  using region = createRegion(BASE_BYTES + PROGRAMS[scenario].bytes(sizes), { backend });
  const arena = new Arena(region);
  const cpus = allowedCpus();
  const program = await setUp(run, arena);
  const intro = "symptom" in program ? "" : `: ${program.intro()}`;
  log(`${scenario} on ${backend}${cpus ? `, ${plural(cpus.length, "core")}` : ""}${intro}`);
  if (broken?.isControl) log(`control: correct code with the yield of ${broken.name}`);
  else if (broken) log(`broken on purpose: ${broken.name}`);
  for (const remark of run.remarks) log(remark);

  const { seconds, failure, figures, lines } =
    "symptom" in program
      ? { seconds: null, failure: program, figures: {}, lines: [] }
      : await measure({ ...run, region, arena, program, code: await bundle(bundlingOf(run)) });
  const stats = statsOf(arena.sems) ?? [];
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
    fault: broken?.name ?? null,
    control: broken?.isControl ?? false,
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

/** Lays the structs out and initialises them. That is the answer's code, so it may fail. */
async function setUp(
  { scenario, sizes, sources }: ScenarioRun,
  arena: Arena,
): Promise<Program | Failure> {
  try {
    return withinSeconds(INIT_SECONDS, () => {
      const program = PROGRAMS[scenario].build(arena, sizes);
      program.init();
      return program;
    });
  } catch (error) {
    if (error instanceof TimeIsUp) {
      const headline = `the structs are still being initialised after ${INIT_SECONDS} s`;
      return { symptom: "hang", headline, details: await whyStuck(sources) };
    }
    const place = placeIn((error as Error)?.stack, sources);
    if (!place) throw error;
    return {
      symptom: "crash",
      headline: `${place}the launcher threw: ${messageOf(error)}`,
      details: [],
    };
  }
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
    task: TASK,
    preload: [
      join(import.meta.dir, "quiet-processor.ts"),
      ...(usesIndex ? [join(ROOT, "src/index.ts")] : []),
    ],
    edited: Object.fromEntries(edited.map(({ path, text }) => [join(ROOT, path), text])),
    firstBrief: isCrowd ? 1 : sizes.procs,
  };
}

async function measure(
  run: ReadyRun,
): Promise<ReturnType<Program["summary"]> & { seconds: number | null; failure: Failure | null }> {
  const { program, arena } = run;
  const { seconds, stopped } = await supervise(run);
  // Bad data explains a hang or a crash better than the reverse.
  const failure = program.failure(seconds !== null) ?? stopped;
  return { seconds, failure, ...program.summary(workDone(program, arena)) };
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
      const place = error.cause
        ? placeIn(error.cause, run.sources, await sourceMapOf(bundlingOf(run)))
        : "";
      stopped = { symptom: "crash", headline: place + error.message, details: [] };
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
