// What has gone wrong in a run of the acid test, if anything.

import { figure, listed, plural } from "../../base/text.ts";
import {
  type Finding as BadWord,
  corruption,
  createChecker,
  describeFinding,
  firstUnseen,
  settle,
} from "../../scenarios/checker.ts";
import type { Failure } from "../../scenarios/program.ts";
import { PROGRESS, RETURNED, type Stall } from "../../scenarios/watchdog.ts";
import { whoWaits } from "../../scenarios/who-waits.ts";
import type { Program } from "../compile/program.ts";
import { type Finding, findingAt } from "../result.ts";
import { mishapOf } from "../runtime/mishaps.ts";
import { OUTCOMES } from "../runtime/session.ts";
import { type AcidMemory, CELL, DETAIL, OUTCOME, PC } from "./memory.ts";
import { CALLS, itemsOf, PERMITS, progressOf, type Run, workDone, writersOf } from "./runs.ts";

const MOST_BAD_WORDS = 100;

/** Bad data explains a crash or a hang better than the reverse. Throws if a process has died. */
export function judge(
  run: Run,
  stall: Stall | null,
  memory: AcidMemory,
  program: Program,
): Finding | undefined {
  const { layer } = run;
  const { status } = memory;
  const during = `With ${layer === "fifo" ? run.name : plural(run.procs, "process", "processes")}`;
  const isFinished = status.every((row) => row[RETURNED]);
  const bad = (layer === "fifo" ? badWords : badCounts)(run, memory, isFinished);
  if (bad) {
    const site = program.home(program.facts.layers[layer]?.[CALLS[layer][0]]);
    return { ...findingAt(site, `${during}: ${bad.headline}.`), details: bad.details };
  }

  const dead = status.findIndex((row) => row[OUTCOME]);
  if (dead >= 0) {
    const row = status[dead];
    const reply = {
      outcome: OUTCOMES[row[OUTCOME]],
      details: [BigInt(row[DETAIL]), -1n, 0n],
    } as const;
    const where = `in ${program.functionAt(row[PC])?.name ?? "an operation"}`;
    throw mishapOf(reply, `${during}, P${dead}`, where, program.siteAt(row[PC]));
  }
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
  if (stuck.length === 0)
    return { ...findingAt(undefined, `${during} there is ${headline}.`), details };
  const verb = (state === "asleep" ? "sleep" : "spin") + (stuck.length === 1 ? "s" : "");
  const message = `${during}, ${inWords(run, stuck)} ${verb} for ever. There is ${headline}.`;
  return { ...findingAt(program.siteAt(activities[stuck[0]].on), message), details };
}

function roleOf({ layer, readers }: Run, procnum: number): string {
  if (layer !== "fifo") return "worker";
  return procnum < readers ? "reader" : `writer ${procnum - readers + 1}`;
}

/** Like "P0 and the processors numbered 8 and up". */
function inWords({ procs }: Run, procnums: readonly number[]): string {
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
  run: Run,
  { cells, log, status }: AcidMemory,
  isFinished: boolean,
): Failure | null {
  const [writers, items] = [writersOf(run), itemsOf(run)];
  const seen = new Int32Array(Math.ceil((writers * items) / 32));
  const stream = { writers, items, seen };
  const found: BadWord[] = [];
  const checks = Array.from({ length: run.readers }, () =>
    createChecker(stream, (one) => found.length < MOST_BAD_WORDS && found.push(one)),
  );
  for (let at = 0; at < Math.min(2 * cells[CELL.logged], log.length); at += 2)
    checks[Number(log[at]) - 1]?.(log[at + 1]);
  // Time was up before the rest were sent, so they are not missing.
  for (let writer = 0; writer < writers; writer++) {
    const sent = status[run.readers + writer][PROGRESS];
    for (let n = writer * items + sent; n < (writer + 1) * items; n++)
      seen[n >>> 5] |= 1 << (n & 31);
  }
  const missing = isFinished ? firstUnseen(stream) : [];
  return corruption([...settle(found), ...missing].map(describeFinding));
}

function badCounts(
  { layer }: Run,
  { cells, status }: AcidMemory,
  isFinished: boolean,
): Failure | null {
  const [counter, holders] = [cells[CELL.counter], cells[CELL.mostHolders]];
  const total = progressOf(status);
  const found = holders > 0 ? [`${holders} held ${PERMITS} permits at once`] : [];
  if (isFinished && layer === "sem" && counter !== PERMITS)
    found.push(`the count of ${PERMITS} ended at ${counter}${counter > PERMITS ? " or more" : ""}`);
  if (isFinished && layer === "lock" && counter !== total)
    found.push(`${figure(total - counter)} of ${figure(total)} increments were lost`);
  return corruption(found);
}
