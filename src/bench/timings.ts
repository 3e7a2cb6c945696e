import { createRegion } from "../machine/region.ts";
import { runProcessors } from "../machine/run.ts";
import type { Timing } from "./result.ts";

/** One primitive is timed in well under a second. */
const HANG_SECONDS = 10;

/** The timing runs on a Worker, so that it can be stopped if the answer's code never returns. */
export async function timePrimitives(isQuick: boolean): Promise<Timing[]> {
  using progress = createRegion(128);
  const stop = new AbortController();
  let [stage, seconds] = [0, 0];
  const timer = setInterval(() => {
    const latest = Atomics.load(new Int32Array(progress.buffer), 0);
    [stage, seconds] = [latest, latest === stage ? seconds + 1 : 0];
    if (seconds < HANG_SECONDS) return;
    const name = `${Buffer.from(new Uint8Array(progress.buffer, 4))}`.replaceAll("\0", "");
    stop.abort(new Error(`hang: no end to ${name || "loading the code"} after ${seconds} s`));
  }, 1000);
  const options = {
    count: 1,
    task: `${import.meta.dir}/timings-task.ts`,
    args: { isQuick },
    signal: stop.signal,
  };
  return (await runProcessors<Timing[]>(progress, options).finally(() => clearInterval(timer)))[0];
}
