import type { FaultName } from "../faults/faults.ts";
import { UsageError } from "../usage-error.ts";
import type { ModelResult } from "./result.ts";

export interface Request {
  readonly model: string;
  readonly fault?: FaultName;
  /** A schedule to follow, in place of the search. */
  readonly moves?: readonly number[];
  readonly maxStates: number;
}

export type Message =
  { pulse: Int32Array } | { result: ModelResult } | { error: string; isUsage: boolean };

const TICK_MS = 100;
const STUCK_TICKS = 30;

/** Explores one model in a Worker, which can be stopped if the code never gives control back. */
export async function explore(request: Request): Promise<ModelResult> {
  const { promise, resolve, reject } = Promise.withResolvers<ModelResult>();
  const worker = new Worker(new URL("./worker.ts", import.meta.url));
  let pulse: Int32Array = new Int32Array(1);
  let [lastBeat, stuckTicks] = [0, 0];

  worker.onerror = (event) => reject(new Error(event.message));
  worker.onmessage = ({ data }: MessageEvent<Message>): void => {
    if ("pulse" in data) pulse = data.pulse;
    else if ("result" in data) resolve(data.result);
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
