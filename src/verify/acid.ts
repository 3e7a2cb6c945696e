// The acid test of a C solution, at full size on forked processes. A run lasts a set time, and
// meanwhile holds back the readers and the writers in turn, so that the buffer fills and drains.
import { Undecided } from "../explore/subject.ts";
import { BOARD_BYTES } from "../machine/board.ts";
import {
  type Finding as BadWord,
  corruption,
  createChecker,
  describeFinding,
  firstUnseen,
  settle,
} from "../scenarios/checker.ts";
import type { Failure } from "../scenarios/program.ts";
import { PROGRESS, RETURNED, type Stall, TICK_MS, Watchdog } from "../scenarios/watchdog.ts";
import { whoWaits } from "../scenarios/who-waits.ts";
import { makeWord } from "../scenarios/word.ts";
import { figure, plural } from "../text.ts";
import type { CFunction } from "./build/debug-info.ts";
import type { LayerName, OperationName } from "./build/names.ts";
import type { News } from "./models.ts";
import { type Finding, findingAt } from "./result.ts";
import { AcidMemory, CELL, DETAIL, HOLD, JOBS, OUTCOME, PC } from "./run/acid-memory.ts";
import { argumentsFor, valueIndex } from "./run/conventions.ts";
import { Instance } from "./run/instance.ts";
import { Mishap, mishapOf } from "./run/mishaps.ts";
import type { Program } from "./run/program.ts";
import { OUTCOMES } from "./run/session.ts";
import type { SetUp } from "./run/set-up.ts";

interface Run {
  readonly name: string;
  readonly layer: keyof typeof CALLS;
  /** It gets fewer if the solution has room for fewer. */
  readonly procs: number;
  readonly readers: number;
}

export const RUNS: readonly Run[] = [
  { name: "counter", layer: "lock", procs: 4, readers: 0 },
  { name: "1 writer", layer: "fifo", procs: 2, readers: 1 },
  { name: "63 writers", layer: "fifo", procs: 64, readers: 1 },
  { name: "4 writers and 4 readers", layer: "fifo", procs: 8, readers: 4 },
  { name: "semaphore", layer: "sem", procs: 64, readers: 0 },
];

const CALLS = {
  lock: ["lock", "unlock"],
  sem: ["wait", "inc", "try"],
  fifo: ["write", "read"],
} satisfies Partial<Record<LayerName, OperationName[]>>;
const UNITS = { lock: "increment", sem: "round", fifo: "word" };
const [MOST_WORDS, PERMITS] = [600_000, 2];
const [HANG_SECONDS, LONGEST_SECONDS] = [2, 60];

export interface Trial {
  readonly program: Program;
  readonly setUp: SetUp;
  readonly seconds: number;
  readonly signal: AbortSignal;
}

export async function acidTest(given: Run, trial: Trial): Promise<News> {
  const run = { ...given, procs: Math.min(given.procs, trial.setUp.processors) };
  const writers = run.layer === "fifo" ? run.procs - run.readers : 0;
  const items = writers && Math.floor(MOST_WORDS / writers);
  using memory = new AcidMemory(run.procs, writers * items);
  using instance = new Instance(trial.program, trial.setUp, memory.fd);
  const shownBy = `the acid test: ${run.name}`;
  try {
    launch(run, items, memory, instance);
    const ending = await supervise(run, trial, memory, instance).finally(() =>
      instance.session.ask("reap", 1),
    );
    const finding = judge(run, items, ending, memory, trial.program);
    if (finding) return { kind: "bug", finding: { ...finding, shownBy } };
    const swings = writers ? `, filled and drained ${plural(ending.swings, "time")} or more` : "";
    const summary = `${plural(run.procs, "process", "processes")}, ${plural(workDone(run, memory), UNITS[run.layer])}${swings}`;
    return { kind: "evidence", evidence: { kind: "run", name: run.name, summary } };
  } catch (error) {
    if (error instanceof Mishap)
      return { kind: "bug", finding: { ...findingAt(error.site, error.message), shownBy } };
    if (error instanceof Undecided)
      return {
        kind: "undecided",
        message: `The acid test (${run.name}) has no verdict: ${error.message}.`,
      };
    throw error;
  }
}

function launch(
  { layer, procs, readers }: Run,
  items: number,
  memory: AcidMemory,
  instance: Instance,
): void {
  const { program, session } = instance;
  const job = JOBS.indexOf(layer === "lock" ? "counter" : layer === "sem" ? "semaphore" : "fifo");
  memory.cells.set([
    job,
    procs,
    readers,
    items,
    PERMITS,
    0,
    layer === "fifo" ? HOLD.readers : HOLD.writers,
  ]);
  for (let n = 0; n < memory.words.length; n++)
    memory.words[n] = makeWord(1 + Math.floor(n / items), n % items);
  instance.start();
  const struct = instance.make(layer, layer, layer === "sem" ? 0 : undefined);
  const owns = memory.board.map((_, procnum) => instance.ownMemory(procnum));
  for (const [procnum, own] of owns.entries()) {
    for (const [n, operation] of CALLS[layer].entries()) {
      const fn = program.operation(layer, operation) as CFunction;
      memory.setCall(
        procnum,
        n,
        fn.start,
        argumentsFor(fn, [struct], procnum),
        operation === "write" ? valueIndex(fn) : -1,
        fn.returns.size,
      );
    }
    const { details } = session.run({
      mode: "own",
      address: session.addressOf("fork"),
      args: [BOARD_BYTES + memory.bytes],
      procnum,
      own,
    });
    if (BigInt.asIntN(32, details[0]) <= 0n)
      throw new Undecided("fork failed. Close some programs, and try again");
  }
}

interface Ending {
  readonly stall: Stall | null;
  readonly swings: number;
}

/** Returns when all have finished, one has died, or nobody moves. */
async function supervise(
  run: Run,
  { seconds, signal }: Trial,
  memory: AcidMemory,
  { session }: Instance,
): Promise<Ending> {
  const { board, status, cells } = memory;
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

/** Bad data explains a crash or a hang better than the reverse. */
function judge(
  run: Run,
  items: number,
  { stall }: Ending,
  memory: AcidMemory,
  program: Program,
): Finding | undefined {
  const { status } = memory;
  const isFinished = status.every((row) => row[RETURNED]);
  const during =
    run.layer === "fifo" ? `With ${run.name}` : `With ${plural(run.procs, "process", "processes")}`;
  const bad =
    run.layer === "fifo"
      ? badWords(run, items, memory, isFinished)
      : badCounts(run, memory, isFinished);
  if (bad)
    return {
      ...findingAt(
        program.home(program.facts.layers[run.layer]?.[CALLS[run.layer][0]]),
        `${during}: ${bad.headline}.`,
      ),
      details: bad.details,
    };

  const dead = status.findIndex((row) => row[OUTCOME]);
  if (dead >= 0) {
    const row = status[dead];
    throw mishapOf(
      { outcome: OUTCOMES[row[OUTCOME]], details: [BigInt(row[DETAIL]), 4096n, 0n] },
      `${during}, P${dead}`,
      `in the ${run.layer === "fifo" ? "FIFO" : run.name} test`,
      program.siteAt(row[PC]),
    );
  }
  if (!stall) return undefined;
  const { headline, details } = whoWaits(stall, {
    work: plural(workDone(run, memory), UNITS[run.layer]),
    role: (n) =>
      run.layer !== "fifo"
        ? "worker"
        : n < run.readers
          ? "reader"
          : `writer ${n - run.readers + 1}`,
    object: ({ on }) =>
      [program.siteAt(on) ?? []].flat().map(({ file, line }) => `at ${file}:${line}`),
  });
  const sleepers = stall.activities.flatMap(({ state }, n) => (state === "asleep" ? [n] : []));
  const stuck =
    stall.activities.find(({ state }) => state === "spinning") ?? stall.activities[sleepers[0]];
  const who =
    sleepers.length > 0
      ? `; ${plural(sleepers.length, "process sleeps", "processes sleep")} for ever`
      : "";
  return {
    ...findingAt(stuck && program.siteAt(stuck.on), `${during} it hangs: ${headline}${who}.`),
    details,
  };
}

function badWords(
  { procs, readers }: Run,
  items: number,
  { cells, log, status }: AcidMemory,
  isFinished: boolean,
): Failure | null {
  const writers = procs - readers;
  const seen = new Int32Array(Math.ceil((writers * items) / 32));
  const stream = { writers, items, seen };
  const found: BadWord[] = [];
  const checks = status
    .slice(0, readers)
    .map(() => createChecker(stream, (one) => found.length < 100 && found.push(one)));
  for (let at = 0; at < Math.min(2 * cells[CELL.logged], log.length); at += 2)
    checks[Number(log[at]) - 1]?.(log[at + 1]);
  // Time was up before the rest were sent, so they are not missing.
  for (let writer = 0; writer < writers; writer++) {
    for (let n = writer * items + status[readers + writer][PROGRESS]; n < (writer + 1) * items; n++)
      seen[n >>> 5] |= 1 << (n & 31);
  }
  return corruption(
    [...settle(found), ...(isFinished ? firstUnseen(stream) : [])].map(describeFinding),
  );
}

function badCounts(
  { layer }: Run,
  { cells, status }: AcidMemory,
  isFinished: boolean,
): Failure | null {
  const [counter, holders, total] = [
    cells[CELL.counter],
    cells[CELL.mostHolders],
    progressOf(status),
  ];
  const found = holders > 0 ? [`${holders} held ${PERMITS} permits at once`] : [];
  if (isFinished && layer === "sem" && counter !== PERMITS)
    found.push(`the count of ${PERMITS} ended at ${counter}${counter > PERMITS ? " or more" : ""}`);
  if (isFinished && layer === "lock" && counter !== total)
    found.push(`${figure(total - counter)} of ${figure(total)} increments were lost`);
  return corruption(found);
}

function workDone({ readers }: Run, { status }: AcidMemory): number {
  return progressOf(readers > 0 ? status.slice(0, readers) : status);
}

function progressOf(rows: readonly Int32Array[]): number {
  return rows.reduce((sum, row) => sum + row[PROGRESS], 0);
}
