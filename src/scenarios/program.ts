import type { BackendName, Region } from "../api.d.ts";
import type { Symptom } from "../faults/faults.ts";
import type { Arena } from "./arena.ts";
import type { ScenarioName, Sizes } from "./catalog.ts";
import type { Figures } from "./result.ts";

export interface Test {
  readonly scenario: ScenarioName;
  readonly sizes: Sizes;
  readonly backend: BackendName;
}

/** What the harness does for `main.ts`. */
export interface Supervisor {
  /** The children's program, with any break in it. */
  readonly code: Blob;
  /** Runs code of the answer's, and throws if it does not return. */
  limitTime<T>(code: () => T): T;
  watch(region: Region, arena: Arena, program: Program): Disposable & { signal: AbortSignal };
}

export interface Failure {
  readonly symptom: Symptom;
  readonly headline: string;
  readonly details: readonly string[];
}

/** A test program. The launcher and every processor each build it, over the same memory. */
export interface Program {
  /** One line on what is about to run. */
  intro(): string;
  /** The work in all, and what it is called. */
  readonly total: number;
  readonly unit: string;
  role(procnum: number): string;
  /** The work done so far. Unless given, it is all the processors' progress. */
  done?(): number;

  /** Runs once, on the launcher. */
  init(): void;
  /** Runs on each processor. Adding to `status[PROGRESS]` tells the watchdog that it is alive. */
  run(procnum: number, status: Int32Array): void;

  /** Asked during the run, and once more after it with `finished` set if all returned. */
  failure(finished: boolean): Failure | null;
  /** What was measured, and the log's lines on it. */
  summary(done: number): { figures: Figures; lines: string[] };
}

export interface ProgramType {
  /** The memory it needs beyond a few small structs. */
  bytes(sizes: Sizes): number;
  build(arena: Arena, sizes: Sizes): Program;
}
