// The acid test of a C solution, at full size on forked processes. A run lasts a set time, and
// meanwhile holds back the readers and the writers in turn, so that the buffer fills and drains.

import { plural } from "../../base/text.ts";
import { Undecided } from "../../explore/sim/subject.ts";
import { BOARD_BYTES } from "../../machine/board.ts";
import { RETURNED, type Stall, TICK_MS, Watchdog } from "../../scenarios/watchdog.ts";
import { makeWord } from "../../scenarios/word.ts";
import type { CFunction } from "../compile/debug-info.ts";
import type { Program } from "../compile/program.ts";
import type { News } from "../explore/models.ts";
import { findingAt } from "../result.ts";
import { Mishap } from "../runtime/mishaps.ts";
import { argumentsFor, valueIndex } from "../set-up/conventions.ts";
import { Instance } from "../set-up/instance.ts";
import type { SetUp } from "../set-up/set-up.ts";
import { judge } from "./judge.ts";
import { AcidMemory, CELL, HOLD, JOBS, OUTCOME } from "./memory.ts";
import { CALLS, itemsOf, PERMITS, progressOf, type Run, workDone, writersOf } from "./runs.ts";

const [HANG_SECONDS, LONGEST_SECONDS] = [2, 60];

export interface Trial {
  readonly program: Program;
  readonly setUp: SetUp;
  readonly seconds: number;
  readonly signal: AbortSignal;
}

export async function acidTest(given: Run, trial: Trial): Promise<News> {
  const run = { ...given, procs: Math.min(given.procs, trial.setUp.processors) };
  using memory = new AcidMemory(run.procs, writersOf(run) * itemsOf(run));
  using instance = new Instance(trial.program, trial.setUp, memory.fd);
  const shownBy = `the acid test: ${run.name}`;
  try {
    launch(run, memory, instance);
    const { stall, swings } = await supervise(run, trial, memory, instance).finally(() =>
      instance.session.ask("reap", 1),
    );
    const finding = judge(run, stall, memory, trial.program);
    if (finding) return { kind: "bug", finding: { ...finding, shownBy } };
    const summary = [
      plural(run.procs, "process", "processes"),
      workDone(run, memory.status),
      ...(swings > 0 ? [`full and then empty ${swings === 1 ? "once" : `${swings} times`}`] : []),
    ].join(", ");
    return { kind: "evidence", evidence: { kind: "run", name: run.name, summary } };
  } catch (error) {
    if (error instanceof Mishap)
      return { kind: "bug", finding: { ...findingAt(error.site, error.message), shownBy } };
    if (!(error instanceof Undecided)) throw error;
    const message = `The acid test (${run.name}) has no verdict: ${error.message}.`;
    return { kind: "undecided", message };
  }
}

function launch(run: Run, memory: AcidMemory, instance: Instance): void {
  const { layer, procs, readers } = run;
  const { program, session } = instance;
  const [items, hold] = [itemsOf(run), layer === "fifo" ? HOLD.readers : HOLD.writers];
  memory.cells.set([JOBS.indexOf(layer), procs, readers, items, PERMITS, 0, hold]);
  for (let n = 0; n < memory.words.length; n++)
    memory.words[n] = makeWord(1 + Math.floor(n / items), n % items);
  instance.start();
  const struct = instance.make(layer, layer, layer === "sem" ? 0 : undefined);
  const owns = memory.board.map((_, procnum) => instance.ownMemory(procnum));
  for (const [procnum, own] of owns.entries()) {
    for (const [n, operation] of CALLS[layer].entries()) {
      const fn = program.operation(layer, operation) as CFunction;
      const args = argumentsFor(fn, [struct], procnum);
      const wordAt = operation === "write" ? valueIndex(fn) : -1;
      memory.setCall(procnum, n, fn.start, args, wordAt, fn.returns.size);
    }
    const [address, args] = [session.addressOf("fork"), [BOARD_BYTES + memory.bytes]];
    const [pid] = session.run({ mode: "own", address, args, procnum, own }).details;
    if (BigInt.asIntN(32, pid) <= 0n)
      throw new Undecided("fork failed. Close some programs, and try again");
  }
}

/** Returns when all have finished, one has died, or nobody moves. */
async function supervise(
  run: Run,
  { seconds, signal }: Trial,
  { board, status, cells }: AcidMemory,
  { session }: Instance,
): Promise<{ stall: Stall | null; swings: number }> {
  const watchdog = new Watchdog({ board, status, timeout: HANG_SECONDS, doubtsSpins: true });
  let [swings, before] = [0, -1];
  for (let ms = 0; ms < 1000 * LONGEST_SECONDS; ms += TICK_MS) {
    await Bun.sleep(TICK_MS);
    signal.throwIfAborted();
    session.ask("reap", 0);
    const stall = watchdog.tick();
    if (stall || status.every((row) => row[RETURNED]) || status.some((row) => row[OUTCOME]))
      return { stall, swings };

    // Whoever is not held back comes to a stop: the writers at a full buffer, the readers at an empty one.
    const progress = progressOf(status);
    const [hold, isStill] = [cells[CELL.hold], progress === before];
    const waiting =
      progressOf(status.slice(run.readers)) - progressOf(status.slice(0, run.readers));
    before = progress;
    if (run.layer !== "fifo") cells[CELL.hold] = HOLD.nobody;
    else if (hold === HOLD.readers && isStill) cells[CELL.hold] = HOLD.nobody;
    else if (hold === HOLD.nobody && ms % (3 * TICK_MS) === 0) cells[CELL.hold] = HOLD.writers;
    else if (hold === HOLD.writers && isStill && waiting <= 0)
      [cells[CELL.hold], swings] = [HOLD.readers, swings + 1];
    const hasDoneEnough = run.layer !== "fifo" || swings > 0 || ms > 1000 * HANG_SECONDS;
    if (ms >= 1000 * seconds && hasDoneEnough && progress > 0) cells[CELL.stop] = 1;
  }
  throw new Undecided(
    `it was still moving after ${LONGEST_SECONDS} s. Try again on an idle machine`,
  );
}
