// Takes one hand-in through the models and the acid test.
import { rmSync } from "node:fs";
import { join } from "node:path";
import type { ExplorerThread } from "../explore/thread.ts";
import { messageOf } from "../machine/check.ts";
import { N_PROC } from "../machine/machine.ts";
import { acidTests } from "./acid/acid.ts";
import { RUNS } from "./acid/runs.ts";
import type { Runtime } from "./compile/link.ts";
import type { Tools } from "./compile/tools.ts";
import type { ModelsRequest } from "./explore/model-runner.ts";
import type { ModelsAnswer } from "./explore/worker.ts";
import { prepare } from "./programs.ts";
import { Inconclusive, type Solution } from "./result.ts";
import { readHandIn } from "./source/hand-in.ts";
import { type Examination, weigh } from "./weigh.ts";

const FOLDER_SECONDS = 180;

let handIns = 0;

export interface Options {
  readonly isQuick: boolean;
  /** A departure from the assignment fails, and so does a missing part. */
  readonly isStrict: boolean;
  /** When this aborts, the solutions that have been finished are returned. */
  readonly signal: AbortSignal;
  progress(path: string, text: string): void;
  onFinished(solution: Solution): void;
}

/** What hand-ins share: all of them the tools and the runtime, and one at a time the thread. */
export interface Shared {
  readonly tools: Tools;
  readonly thread: ExplorerThread<ModelsRequest, ModelsAnswer>;
  readonly runtime: Promise<Runtime>;
}

/** If the signal stops it, the result means nothing. */
export async function examine(
  path: string,
  options: Options,
  { tools, thread, runtime }: Shared,
): Promise<Solution> {
  const { isQuick } = options;
  const onProgress = (text: string): void => options.progress(path, text);
  const limit = AbortSignal.timeout(1000 * FOLDER_SECONDS);
  const signal = AbortSignal.any([options.signal, limit]);
  const seen: Examination = { path, observations: [], obstacles: [] };
  const folder = join(tools.scratch, `${handIns++}`);
  try {
    onProgress("compiling");
    const handIn = await readHandIn(path);
    seen.prepared = await prepare(tools.until(signal), runtime, handIn, folder);
    const { full, small, layers, sleeps, obstacles } = seen.prepared;
    seen.obstacles.push(...obstacles);

    const { program, setUp } = small ?? full;
    const request = {
      facts: program.facts,
      setUp,
      layers,
      holds: small?.capacity,
      sleeps,
      isQuick,
    };
    const { observations, control } = await thread.ask(request, { signal, onProgress });
    seen.observations.push(...observations);
    seen.control = control;

    // A run would only show a known bug less clearly. But it can say which processors are too high.
    const failed = observations.filter(({ kind }) => kind === "failed");
    const runs = RUNS.filter(
      ({ layer, procs }) =>
        layers.includes(layer) &&
        failed.every(({ requirement }) => requirement === "64-processors" && procs === N_PROC),
    );
    if (runs.length > 0) onProgress("acid test");
    seen.observations.push(...(await acidTests(runs, { ...full, isQuick, signal })));
  } catch (error) {
    seen.obstacles.push(asInconclusive(error, limit.aborted));
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
  return weigh(seen, options.isStrict);
}

function asInconclusive(error: unknown, isOutOfTime: boolean): Inconclusive {
  if (error instanceof Inconclusive) return error;
  const late = `It ran for over ${FOLDER_SECONDS} s, which is the limit. Try --quick, or an idle machine.`;
  const failed = `The harness failed: ${messageOf(error)}. Please report this.`;
  return isOutOfTime ? new Inconclusive("limit", late) : new Inconclusive("harness", failed);
}
