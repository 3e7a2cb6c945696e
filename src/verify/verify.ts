// Verifies hand-ins side by side, one for each core.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { UsageError } from "../base/usage-error.ts";
import { messageOf } from "../machine/check.ts";
import type { Runtime } from "./compile/link.ts";
import { Tools } from "./compile/tools.ts";
import { examine } from "./examine.ts";
import { modelsThread } from "./explore/models.ts";
import type { Solution } from "./result.ts";
import { buildRuntime } from "./runtime/build.ts";

/** A hand-in takes up to about 450 MB, so this many stay within 4 GB. */
const MOST_AT_ONCE = 8;

export interface Options {
  readonly isQuick: boolean;
  /** A departure from the assignment fails, and so does a missing part. */
  readonly isStrict: boolean;
  /** When this aborts, the solutions that have been finished are returned. */
  readonly signal: AbortSignal;
  progress(path: string, text: string): void;
  onFinished(solution: Solution): void;
}

/** The solutions are in the order of `paths`. */
export async function verify(
  paths: readonly string[],
  options: Options,
): Promise<{ compiler: string; solutions: Solution[] }> {
  const { signal } = options;
  const scratch = makeScratch();
  const solutions: Solution[] = [];
  let [compiler, runtime] = ["", undefined as Promise<Runtime> | undefined];
  try {
    const tools = await Tools.find(scratch, signal);
    compiler = tools.version;
    const waiting = paths.entries();
    async function takeTurns(): Promise<void> {
      await using thread = modelsThread();
      for (const [n, path] of waiting) {
        solutions[n] = await examine(path, {
          ...options,
          thread,
          tools,
          scratch: join(scratch, `${n}`),
          runtime() {
            runtime ??= buildRuntime(tools);
            runtime.catch(() => {}); // each hand-in hears of a failure when it comes to link
            return runtime;
          },
          progress: (text) => options.progress(path, text),
        });
        options.onFinished(solutions[n]);
      }
    }
    const lanes = await Promise.allSettled(
      Array.from({ length: Math.min(availableParallelism(), MOST_AT_ONCE) }, takeTurns),
    );
    for (const lane of lanes) if (lane.status === "rejected") throw lane.reason;
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await runtime?.catch(() => {});
    await Tools.idle();
    rmSync(scratch, { recursive: true, force: true });
  }
  return { compiler, solutions: solutions.filter(Boolean) };
}

function makeScratch(): string {
  try {
    return mkdtempSync(join(tmpdir(), "semlab-verify-"));
  } catch (error) {
    throw new UsageError(
      `cannot make a temporary folder; set TMPDIR to one that can be written: ${messageOf(error)}`,
    );
  }
}
