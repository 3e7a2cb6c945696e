// The acid test of a C solution, at full size on forked processes. A run lasts a set time at least, and
// meanwhile holds back the readers and the writers in turn, so that the buffer fills and drains.
import { plural } from "../../base/text.ts";
import { Undecided } from "../../explore/sim/subject.ts";
import { RETURNED, type Stall, TICK_MS, Watchdog } from "../../scenarios/watchdog.ts";
import { makeWord } from "../../scenarios/word.ts";
import { type Ending, findingAt, findingOf, type Observation } from "../result.ts";
import { Mishap } from "../runtime/mishaps.ts";
import { CELLS, FAILURE, HOLDS } from "../runtime/protocol.ts";
import { Session, wordsOf } from "../runtime/session.ts";
import { Instance } from "../set-up/instance.ts";
import type { Ready } from "../set-up/set-up.ts";
import { LAYER_NAMES, workOf } from "../source/names.ts";
import { judge } from "./judge.ts";
import { AcidMemory } from "./memory.ts";
import {
  type AcidRun,
  doneBy,
  leastWork,
  progressOf,
  type ScaledRun,
  scaledTo,
  workDone,
} from "./runs.ts";

const [HANG_SECONDS, LONGEST_SECONDS] = [2, 60];
/** The shortest that a run lasts, and the share of its least work that it must do. */
const FULL = { seconds: 1, share: 1 };
const QUICK = { seconds: 0.05, share: 0.3 };
/** A run that is too slow to do its least work is stopped after this long. */
const PATIENT_SECONDS = 20;
const { NOBODY, READERS, WRITERS } = HOLDS;

export interface Trial extends Ready {
  readonly isQuick: boolean;
  readonly signal: AbortSignal;
}

/** The runs go side by side. Each lasts until it has done its part, however little of the machine it gets. */
export async function acidTests(runs: readonly AcidRun[], trial: Trial): Promise<Observation[]> {
  const settled = await Promise.allSettled(
    runs.map((run) => acidTest(scaledTo(run, trial.setUp.processors), trial)),
  );
  const observations = settled.map((one, n) => {
    if (one.status === "rejected") throw one.reason;
    return { ...one.value, requirement: runs[n].checks };
  });
  // One bug spoils several runs, and the first has the fewest processes.
  const first = observations.find(({ kind }) => kind === "failed");
  return observations.filter((one) => one.kind !== "failed" || one === first);
}

async function acidTest(run: ScaledRun, trial: Trial): Promise<Ending> {
  const shownBy = `the acid test: ${run.name}`;
  if (run.procs < 2) return { kind: "left out", why: `${shownBy}, which needs 2 processors` };
  try {
    using memory = new AcidMemory(run.procs, run.writers * run.items);
    using session = new Session(trial.program.facts, memory.shared.fd);
    launch(run, memory, new Instance(trial.program, trial.setUp, session));
    const { stall, swings } = await supervise(run, trial, memory, session).finally(() =>
      session.ask("end_processes"),
    );
    const finding = judge(run, stall, memory, trial.program);
    if (finding) return { kind: "failed", finding: { ...finding, shownBy } };
    const facts = [plural(run.procs, "process", "processes"), workDone(run, memory.status)];
    if (run.layer === "fifo") facts.push(fullAndEmpty(swings));
    return { kind: "passed", evidence: { kind: "run", name: run.name, summary: facts.join(", ") } };
  } catch (error) {
    if (error instanceof Mishap)
      return { kind: "failed", finding: { ...findingOf(error), shownBy } };
    if (!(error instanceof Undecided)) throw error;
    const message = `The acid test (${run.name}) has no verdict: ${error.message}.`;
    const why = error.site ? "not-simulated" : "limit";
    return { kind: "undecided", finding: findingAt(error.site, why, message) };
  }
}

function fullAndEmpty(times: number): string {
  if (times === 0) return "never seen full and then empty";
  return `full and then empty ${times === 1 ? "once" : `${times} times`}`;
}

function launch(run: ScaledRun, memory: AcidMemory, instance: Instance): void {
  const { cells, words } = memory;
  const { layer, procs, items } = run;
  for (const name of ["procs", "readers", "items", "permits"] as const)
    cells[CELLS[name]] = run[name];
  cells[CELLS.job] = LAYER_NAMES.indexOf(layer);
  cells[CELLS.hold] = layer === "fifo" ? READERS : WRITERS;
  for (let n = 0; n < words.length; n++) words[n] = makeWord(1 + Math.floor(n / items), n % items);

  const callOf = instance.callsOn(layer);
  const calls = workOf(layer).concat(layer === "cv" ? workOf("lock") : []);
  for (let procnum = 0; procnum < procs; procnum++) {
    const tape = calls.flatMap((operation) => wordsOf(callOf(operation, procnum)));
    const how = { mode: "private", procnum, memory: instance.memoryOf(procnum), tape } as const;
    const [pid] = instance.session.runHelper("start_acid", [], how).details;
    if (BigInt.asIntN(32, pid) <= 0n)
      throw new Undecided("fork failed. Close some programs, and try again");
  }
}

/** Returns when all have finished, one has died, or nobody moves. */
async function supervise(
  run: ScaledRun,
  { isQuick, capacity, signal }: Trial,
  { board, status, cells }: AcidMemory,
  session: Session,
): Promise<{ stall: Stall | null; swings: number }> {
  const watchdog = new Watchdog({ board, status, timeout: HANG_SECONDS, doubtsSpins: true });
  const { seconds, share } = isQuick ? QUICK : FULL;
  const least = leastWork(run, share, capacity);
  let [swings, before, stillMs] = [0, -1, 0];
  await Bun.sleep(0); // the other runs are launched first
  cells[CELLS.go] = 1;
  const start = performance.now();
  for (let ticks = 1; ticks * TICK_MS < 1000 * LONGEST_SECONDS; ticks++) {
    await Bun.sleep(TICK_MS);
    signal.throwIfAborted();
    // Asking costs a wait for the CPU, and a death brings the run to a halt anyway.
    if (stillMs > 0 && stillMs % (10 * TICK_MS) === 0) session.ask("note_deaths");
    const stall = watchdog.tick();
    if (stall || status.every((row) => row[RETURNED]) || status.some((row) => row[FAILURE.outcome]))
      return { stall, swings };

    // Whoever is not held back comes to a stop: the writers at a full buffer, the readers at an empty
    // one. On a busy machine they may also stop for want of a CPU, so the words are counted too.
    const progress = progressOf(status);
    const waiting =
      progressOf(status.slice(run.readers)) - progressOf(status.slice(0, run.readers));
    const [hold, isStill] = [cells[CELLS.hold], progress === before];
    stillMs = isStill ? stillMs + TICK_MS : 0;
    before = progress;
    const isFull = waiting >= (capacity ?? 1) - run.procs && waiting > 0;
    const hasWaitedEnough = stillMs > (1000 * HANG_SECONDS) / 4; // a hold must not look like a hang
    if (run.layer !== "fifo") cells[CELLS.hold] = NOBODY;
    else if (hold === READERS && isStill && isFull) cells[CELLS.hold] = WRITERS;
    else if (hold === WRITERS && isStill && waiting <= 0)
      [cells[CELLS.hold], swings] = [NOBODY, swings + 1];
    else if (hasWaitedEnough) cells[CELLS.hold] = NOBODY;
    else if (hold === NOBODY && ticks % 3 === 0 && !isStill) cells[CELLS.hold] = READERS;
    // A busy machine must do the least work too, so that load is less likely to hide a bug.
    const hasDoneEnough = doneBy(run, status) >= least && (run.layer !== "fifo" || swings > 0);
    const isTimeUp = performance.now() - start >= 1000 * seconds;
    if ((isTimeUp && hasDoneEnough) || ticks * TICK_MS > 1000 * PATIENT_SECONDS)
      cells[CELLS.stop] = 1;
  }
  throw new Undecided(
    `it was still moving after ${LONGEST_SECONDS} s. Try again on an idle machine`,
  );
}
