// The explorer blocks its thread, so it gets a Worker. That can be stopped if the code under test never
// gives control back, and its memory goes back when it ends.
import { UsageError } from "../base/usage-error.ts";
import { messageOf } from "../machine/check.ts";
import { pulse } from "./sim/sim-machine.ts";

type Message<Answer> =
  | { kind: "pulse"; pulse: Int32Array }
  | { kind: "progress"; text: string }
  | { kind: "answer"; answer: Answer }
  | { kind: "error"; message: string; isUsage: boolean };

export interface ThreadOptions {
  readonly signal?: AbortSignal;
  onProgress?(text: string): void;
  /** The error for code under test that runs for 3 s without a step. Without it, that is allowed. */
  readonly ifStuck?: string;
}

const TICK_MS = 100;
const STUCK_TICKS = 30;

/** Sends one request to a new Worker, whose `entry` calls `answerWith`. */
export async function inThread<Answer>(
  entry: URL,
  request: unknown,
  options: ThreadOptions,
): Promise<Answer> {
  const { signal, onProgress, ifStuck } = options;
  signal?.throwIfAborted();
  const { promise, resolve, reject } = Promise.withResolvers<Answer>();
  const worker = new Worker(entry);
  let beats: Int32Array = new Int32Array(1);
  let [lastBeat, stuckTicks] = [0, 0];

  worker.onerror = (event) => reject(new Error(event.message));
  worker.onmessage = ({ data }: MessageEvent<Message<Answer>>): void => {
    if (data.kind === "pulse") beats = data.pulse;
    else if (data.kind === "progress") onProgress?.(data.text);
    else if (data.kind === "answer") resolve(data.answer);
    else reject(new (data.isUsage ? UsageError : Error)(data.message));
  };
  const closed = new Promise((done) => worker.addEventListener("close", done));
  closed.then(() => reject(new Error("the explorer's thread ended without a verdict")));
  const timer = setInterval(() => {
    const beat = Atomics.load(beats, 0);
    stuckTicks = beat & 1 && beat === lastBeat ? stuckTicks + 1 : 0;
    lastBeat = beat;
    if (signal?.aborted) reject(signal.reason);
    if (ifStuck && stuckTicks >= STUCK_TICKS) reject(new Error(ifStuck));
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

/** The Worker's side. */
export function answerWith<Request, Answer>(
  work: (request: Request, progress: (text: string) => void) => Answer | Promise<Answer>,
): void {
  const send = (message: Message<Answer>): void => postMessage(message);
  (globalThis as unknown as Worker).onmessage = async ({
    data,
  }: MessageEvent<Request>): Promise<void> => {
    send({ kind: "pulse", pulse });
    try {
      send({
        kind: "answer",
        answer: await work(data, (text) => send({ kind: "progress", text })),
      });
    } catch (error) {
      send({ kind: "error", message: messageOf(error), isUsage: error instanceof UsageError });
    }
  };
}
