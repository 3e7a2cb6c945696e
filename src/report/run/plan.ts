// Which runs make up a report.
import type { BackendName } from "../../api.d.ts";
import type { Fault } from "../../faults/faults.ts";
import type { Patch } from "../../faults/patch.ts";
import { N_PROC } from "../../machine/machine.ts";
import {
  resolveSizes,
  type ScenarioName,
  SIZE_NAMES,
  type Sizes,
} from "../../scenarios/catalog.ts";
import type { Group } from "../results.ts";
import type { Demand } from "./scheduler.ts";

export interface Setting {
  readonly quick: boolean;
  /** Ascending. */
  readonly coreCounts: readonly number[];
  readonly backends: readonly BackendName[];
}

export interface PlannedRun extends Demand {
  readonly args: string[];
  readonly backend: BackendName;
}

/** A break that fits, and the flags by which `scenario` applies it. */
export interface Broken {
  readonly patch: Patch;
  readonly flags: string;
}

// Each of 64 processors compiles the code for itself, and runs slowly until then. So their runs get a
// small buffer, which fills and drains over 100 times on few words.
const FULL: Record<Group, string[]> = {
  counter: ["counter --procs 2", "counter --procs 8", "counter --procs 64 --items 32000"],
  semaphore: [
    "semaphore --procs 2 --items 80000",
    "semaphore --procs 8 --items 12000",
    "semaphore --procs 64 --items 200",
  ],
  single: ["fifo-single", "fifo-single --capacity 1 --items 30000"],
  acid: [
    "fifo-acid --items 250000",
    "fifo-acid --writers 63 --capacity 256 --items 1100",
    "fifo-acid --capacity 3 --items 6000",
  ],
  multi: [
    "fifo-multi --items 250000",
    "fifo-multi --writers 32 --readers 32 --items 1500 --capacity 128",
  ],
  throughput: [
    [1, 2_000_000],
    [8, 200_000],
    [63, 8000],
  ].map(([writers, items]) => `fifo-multi --readers 1 --writers ${writers} --items ${items}`),
};

const QUICK: Record<Group, string[]> = {
  counter: ["counter --items 500000"],
  semaphore: ["semaphore --procs 4 --items 10000"],
  single: ["fifo-single --items 500000"],
  acid: ["fifo-acid --writers 4 --capacity 1024 --items 85000"],
  multi: ["fifo-multi --writers 2 --readers 2 --items 200000 --capacity 1024"],
  throughput: [1, 4].map((n) => `fifo-multi --readers 1 --writers ${n} --items ${800_000 / n}`),
};

/** Starting 64 processors takes seconds, so a quick report does it once. */
const QUICK_CROWD = "fifo-acid --writers 63 --capacity 256 --items 1100";

const RUNS_OF_A_BREAK = 2;

export function correctRuns(group: Group, setting: Setting): PlannedRun[] {
  const runs = (setting.quick ? QUICK : FULL)[group].flatMap((line) => everywhere(line, setting));
  if (setting.quick && group === "acid") runs.push(everywhere(QUICK_CROWD, mostCores(setting))[0]);
  return runs.map((run) => ({ ...run, isAlone: group === "throughput" }));
}

/** Twice on the two smallest core counts, where a race is hardest to hit, and once on the rest. */
export function brokenRuns(broken: Broken, setting: Setting): PlannedRun[] {
  const line = `${broken.flags} --timeout 0.3`;
  if (setting.quick) return everywhere(line, mostCores(setting), broken.patch);
  return everywhere(line, setting, broken.patch).flatMap((run) =>
    Array(setting.coreCounts.indexOf(run.cores) < 2 ? RUNS_OF_A_BREAK : 1).fill(run),
  );
}

export function controlRuns({ patch, flags }: Broken, setting: Setting): PlannedRun[] {
  if (!patch.addsYield) return [];
  // Many times the work after which the break itself shows.
  const line = `${flags} --control --items ${setting.quick ? 20_000 : 40_000}`;
  return everywhere(line, setting.quick ? mostCores(setting) : setting, patch);
}

/** 1, 2 and all, with a power of two between them if there is room. No run can use more than 64. */
export function usualCoreCounts(available: number): number[] {
  const all = Math.min(available, N_PROC);
  const between = all < 8 ? [] : [2 ** Math.floor(Math.log2(2 * all) / 2)];
  return [...new Set([1, Math.min(2, all), ...between, all])];
}

function everywhere(line: string, { coreCounts, backends }: Setting, fault?: Fault): PlannedRun[] {
  const args = line.split(" ");
  const run = { args, processors: processorsOf(args, fault), isAlone: false };
  return coreCounts.flatMap((cores) => backends.map((backend) => ({ ...run, backend, cores })));
}

function processorsOf(args: readonly string[], fault?: Fault): number {
  const sizes: Partial<Sizes> = { ...fault?.sizes };
  for (const size of SIZE_NAMES) {
    if (args.includes(`--${size}`)) sizes[size] = Number(args[args.indexOf(`--${size}`) + 1]);
  }
  return resolveSizes((fault?.scenario ?? args[0]) as ScenarioName, sizes).procs;
}

function mostCores(setting: Setting): Setting {
  return { ...setting, coreCounts: setting.coreCounts.slice(-1) };
}
