// Verifies hand-ins side by side, one for each core.
import { rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { makeScratch } from "../base/scratch.ts";
import { ExplorerThread } from "../explore/thread.ts";
import { Tools } from "./compile/tools.ts";
import { examine, type Options, type Shared } from "./examine.ts";
import type { Solution } from "./result.ts";
import { buildRuntime } from "./runtime/build.ts";

/** A hand-in takes up to about 450 MB, so this many stay within 4 GB. */
const MOST_AT_ONCE = 8;
const MODELS_WORKER = new URL("./explore/worker.ts", import.meta.url);

/** The solutions are in the order of `paths`. */
export async function verify(
  paths: readonly string[],
  options: Options,
): Promise<{ compiler: string; solutions: Solution[] }> {
  const { signal } = options;
  const scratch = makeScratch("verify");
  const tools = await Tools.find(scratch, signal);
  const runtime = buildRuntime(tools);
  const built = runtime.catch(() => {}); // each hand-in hears of a failure when it comes to link
  const waiting = paths.entries();
  const solutions: Solution[] = [];

  async function takeTurns(): Promise<void> {
    await using thread: Shared["thread"] = new ExplorerThread(MODELS_WORKER);
    for (const [n, path] of waiting) {
      const solution = await examine(path, options, { tools, thread, runtime });
      if (signal.aborted) return;
      solutions[n] = solution;
      options.onFinished(solution);
    }
  }
  try {
    await Promise.all(
      Array.from({ length: Math.min(availableParallelism(), MOST_AT_ONCE) }, takeTurns),
    );
  } finally {
    await built;
    await Tools.idle();
    rmSync(scratch, { recursive: true, force: true });
  }
  return { compiler: tools.version, solutions: solutions.filter(Boolean) };
}
