import { UsageError } from "../base/usage-error.ts";
import type { FaultName } from "../faults/faults.ts";
import type { SourceFile } from "../faults/sources.ts";
import { MODELS } from "./models/models.ts";
import type { ModelResult } from "./result.ts";
import type { Limits } from "./search/search.ts";
import type { Verdict } from "./verdict.ts";

export interface Job extends Limits {
  readonly model: string;
  /** Files to load in place of those in src/sync/. */
  readonly edited: readonly SourceFile[];
  /** A schedule to follow, in place of the search. */
  readonly moves?: readonly number[];
}

export type Message =
  { pulse: Int32Array } | { verdict: Verdict } | { error: string; isUsage: boolean };

const TICK_MS = 100;
const STUCK_TICKS = 30;

/** Explores one model of src/sync/, with a fault or without. */
export async function explore(
  request: Omit<Job, "edited">,
  fault?: FaultName,
): Promise<ModelResult> {
  const { model } = request;
  const about = { model, summary: MODELS[model].summary, fault: fault ?? null };
  if (!fault) return { ...about, ...(await inWorker({ ...request, edited: [] })) };

  const { patch } = await import("../faults/patch.ts");
  const patched = patch({ fault, parts: "break" });
  const verdict = await inWorker({ ...request, edited: [patched] });
  // The reader has the file as it stands, not as it was patched.
  for (const row of verdict.trace?.rows ?? []) {
    if (row.file === patched.path && row.line && !row.text.endsWith("returns at once"))
      row.line = patched.origins[row.line - 1];
  }
  return { ...about, ...verdict };
}

/** In a Worker, which can be stopped if the code never gives control back. */
export async function inWorker(request: Job): Promise<Verdict> {
  const { promise, resolve, reject } = Promise.withResolvers<Verdict>();
  const worker = new Worker(new URL("./worker.ts", import.meta.url));
  let pulse: Int32Array = new Int32Array(1);
  let [lastBeat, stuckTicks] = [0, 0];

  worker.onerror = (event) => reject(new Error(event.message));
  worker.onmessage = ({ data }: MessageEvent<Message>): void => {
    if ("pulse" in data) pulse = data.pulse;
    else if ("verdict" in data) resolve(data.verdict);
    else reject(data.isUsage ? new UsageError(data.error) : new Error(data.error));
  };
  const closed = new Promise((done) => worker.addEventListener("close", done));
  closed.then(() => reject(new Error("the explorer's thread ended without a verdict")));
  const timer = setInterval(() => {
    const beat = Atomics.load(pulse, 0);
    stuckTicks = beat & 1 && beat === lastBeat ? stuckTicks + 1 : 0;
    lastBeat = beat;
    if (stuckTicks < STUCK_TICKS) return;
    reject(new Error(`in model ${request.model}, the code loops for ever on its local variables`));
  }, TICK_MS);

  try {
    worker.postMessage(request);
    return await promise;
  } finally {
    clearInterval(timer);
    worker.terminate();
    await closed;
  }
}
