// Takes one hand-in through the models and the acid test.
import { rmSync } from "node:fs";
import { messageOf } from "../machine/check.ts";
import { N_PROC } from "../machine/machine.ts";
import { acidTests } from "./acid/acid.ts";
import { RUNS } from "./acid/runs.ts";
import type { Runtime } from "./compile/link.ts";
import type { Tools } from "./compile/tools.ts";
import { exploreModels, type ModelsThread } from "./explore/models.ts";
import { prepare } from "./programs.ts";
import { Inconclusive, type Solution } from "./result.ts";
import { readHandIn } from "./source/hand-in.ts";
import { type Examination, weigh } from "./weigh.ts";

const FOLDER_SECONDS = 180;

export interface ExamineOptions {
  readonly tools: Tools;
  readonly thread: ModelsThread;
  runtime(): Promise<Runtime>;
  /** A folder of this hand-in's own, which does not exist yet. */
  readonly scratch: string;
  readonly isQuick: boolean;
  readonly isStrict: boolean;
  readonly signal: AbortSignal;
  progress(text: string): void;
}

/** Rejects only if it is stopped by the signal. */
export async function examine(path: string, options: ExamineOptions): Promise<Solution> {
  const { isQuick, progress } = options;
  const limit = AbortSignal.timeout(1000 * FOLDER_SECONDS);
  const signal = AbortSignal.any([options.signal, limit]);
  const seen: Examination = { path, observations: [], obstacles: [] };
  try {
    progress("compiling");
    const handIn = await readHandIn(path);
    const prepared = await prepare(
      options.tools.until(signal),
      options.runtime(),
      handIn,
      options.scratch,
    );
    const { full, layers, measured } = prepared;
    seen.prepared = prepared;
    seen.obstacles.push(...prepared.obstacles);

    const { observations, control } = await exploreModels(options.thread, prepared, isQuick, {
      signal,
      onProgress: progress,
    });
    seen.observations.push(...observations);
    seen.control = control;
    const trial = {
      ...full,
      capacity: measured.capacity,
      isQuick,
      signal,
    };
    // A run would only show a known bug less clearly. But it can say which processors are too high.
    const failed = observations.filter(({ kind }) => kind === "failed");
    const runs = RUNS.filter(
      ({ layer, procs }) =>
        layers.includes(layer) &&
        failed.every(({ requirement }) => requirement === "64-processors" && procs === N_PROC),
    );
    if (runs.length > 0) progress("acid test");
    seen.observations.push(...(await acidTests(runs, trial)));
  } catch (error) {
    options.signal.throwIfAborted();
    seen.obstacles.push(asInconclusive(error, limit.aborted));
  } finally {
    rmSync(options.scratch, { recursive: true, force: true, maxRetries: 3 });
  }
  return weigh(seen, options.isStrict);
}

function asInconclusive(error: unknown, isOutOfTime: boolean): Inconclusive {
  if (error instanceof Inconclusive) return error;
  if (isOutOfTime)
    return new Inconclusive(
      "limit",
      `It ran for over ${FOLDER_SECONDS} s, which is the limit. Try --quick, or an idle machine.`,
    );
  return new Inconclusive(
    "harness",
    `The harness failed: ${messageOf(error)}. Please report this.`,
  );
}
