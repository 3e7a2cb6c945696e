// What has gone wrong in a run of the acid test, if anything.
import { figure, listed, plural } from "../../base/text.ts";
import { CAUSE_NOT_KNOWN } from "../../explore/trace/diagnosis.ts";
import {
  type BadWord,
  corruption,
  createChecker,
  describeBadWord,
  firstUnseen,
  settle,
} from "../../scenarios/checker.ts";
import type { Failure } from "../../scenarios/program.ts";
import { PROGRESS, RETURNED, type Stall } from "../../scenarios/watchdog.ts";
import { whoWaits } from "../../scenarios/who-waits.ts";
import type { CProgram } from "../compile/program.ts";
import { type Finding, findingAt } from "../result.ts";
import { Mishap, mishapOf } from "../runtime/mishaps.ts";
import { CELLS, FAILURE, OUTCOMES } from "../runtime/protocol.ts";
import type { AcidMemory } from "./memory.ts";
import { progressOf, type ScaledRun, workDone } from "./runs.ts";

const MOST_BAD_WORDS = 100;

/** Bad data explains a crash or a hang better than the reverse. Throws if a process has died. */
export function judge(
  run: ScaledRun,
  stall: Stall | null,
  memory: AcidMemory,
  program: CProgram,
): Finding | undefined {
  const { layer } = run;
  const { status } = memory;
  const during = `With ${layer === "fifo" ? run.name : plural(run.procs, "process", "processes")}`;
  const isFinished = status.every((row) => row[RETURNED]);
  const bad = (layer === "fifo" ? badWords : badCounts)(run, memory, isFinished);
  // A run shows that something is wrong, but not why.
  const unexplained = (symptom: string, details: readonly string[]): Finding => {
    return { ...findingAt(undefined, "unknown", `${symptom} ${CAUSE_NOT_KNOWN}`), details };
  };
  if (bad) return unexplained(`${during}: ${bad.headline}.`, bad.details);

  const dead = status.findIndex((row) => row[FAILURE.outcome]);
  if (dead >= 0) throw deathOf(run, dead, status[dead], program, during);
  if (!stall) return undefined;

  const { activities } = stall;
  const { headline, details } = whoWaits(stall, {
    work: workDone(run, status),
    role: (n) => roleOf(run, n),
    object: ({ on }) =>
      [program.siteAt(on) ?? []].flat().map(({ file, line }) => `at ${file}:${line}`),
  });
  const state = activities.some(({ state }) => state === "spinning") ? "spinning" : "asleep";
  const stuck = [...activities.keys()].filter((n) => activities[n].state === state);
  if (stuck.length === 0) return unexplained(`${during} there is ${headline}.`, details);
  const verb = (state === "asleep" ? "sleep" : "spin") + (stuck.length === 1 ? "s" : "");
  const symptom = `${during}, ${inWords(run, stuck)} ${verb} for ever. There is ${headline}.`;
  return unexplained(symptom, details);
}

function deathOf(
  run: ScaledRun,
  procnum: number,
  row: Int32Array,
  program: CProgram,
  during: string,
): Error {
  const [outcome, pc] = [OUTCOMES[row[FAILURE.outcome]], row[FAILURE.pc]];
  const [first, second] = row.subarray(FAILURE.detail);
  const name = program.functionAt(pc)?.name ?? "an operation";
  const stop = { outcome, details: [first, second].map(BigInt), pcs: [pc] };
  const death = mishapOf(program, stop, `${during}, P${procnum}`, name);
  // A list that grows by one at each sleep has reached its end, though there are not that many sleepers.
  const joins = program.facts.uses.get(name)?.includes("sigsuspend");
  if (outcome !== "out-of-bounds" || first !== second || first < run.procs || !joins) return death;
  const cause = `The wait list is never emptied, and grows to ${first} entries with only ${run.procs} processors.`;
  return new Mishap(outcome, `${cause} ${death.message}`, "list-not-emptied", death.site);
}

function roleOf({ layer, readers }: ScaledRun, procnum: number): string {
  if (layer !== "fifo") return "worker";
  return procnum < readers ? "reader" : `writer ${procnum - readers + 1}`;
}

/** Like "P0 and the processors numbered 8 and up". */
function inWords({ procs }: ScaledRun, procnums: readonly number[]): string {
  if (procnums.length === procs) return "all processors";
  const firsts = procnums.filter((n) => !procnums.includes(n - 1));
  const lasts = procnums.filter((n) => !procnums.includes(n + 1));
  if (firsts.length > 3) return plural(procnums.length, "processor");
  const ranges = firsts.map((first, n) => {
    if (first === lasts[n]) return `P${first}`;
    return lasts[n] === procs - 1
      ? `the processors numbered ${first} and up`
      : `P${first} to P${lasts[n]}`;
  });
  return listed(ranges, "and");
}

function badWords(
  run: ScaledRun,
  { cells, log, status }: AcidMemory,
  isFinished: boolean,
): Failure | null {
  const { writers, items } = run;
  const seen = new Int32Array(Math.ceil((writers * items) / 32));
  const stream = { writers, items, seen };
  const found: BadWord[] = [];
  const checks = Array.from({ length: run.readers }, () =>
    createChecker(stream, (one) => found.length < MOST_BAD_WORDS && found.push(one)),
  );
  for (let at = 0; at < Math.min(2 * cells[CELLS.logged], log.length); at += 2)
    checks[Number(log[at]) - 1]?.(log[at + 1]);
  // Time was up before the rest were sent, so they are not missing.
  for (let writer = 0; writer < writers; writer++) {
    const sent = status[run.readers + writer][PROGRESS];
    for (let n = writer * items + sent; n < (writer + 1) * items; n++)
      seen[n >>> 5] |= 1 << (n & 31);
  }
  const missing = isFinished ? firstUnseen(stream) : [];
  return corruption([...settle(found), ...missing].map(describeBadWord));
}

function badCounts(
  { layer, permits }: ScaledRun,
  { cells, status }: AcidMemory,
  isFinished: boolean,
): Failure | null {
  const [counter, holders] = [cells[CELLS.counter], cells[CELLS.most_holders]];
  const total = progressOf(status);
  const found = holders > 0 ? [`${holders} held ${plural(permits, "permit")} at once`] : [];
  if (isFinished && layer === "sem" && counter !== permits)
    found.push(`the count of ${permits} ended at ${counter}${counter > permits ? " or more" : ""}`);
  if (isFinished && layer === "lock" && counter !== total)
    found.push(`${figure(total - counter)} of ${figure(total)} increments were lost`);
  return corruption(found);
}
