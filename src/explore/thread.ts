// The explorer blocks its thread, so it gets a Worker. That can be stopped if the code under test never
// gives control back. It takes one request after another, so that it need warm up only once.
import { UsageError } from "../base/usage-error.ts";
import { messageOf } from "../machine/check.ts";
import { pulse } from "./sim/sim-machine.ts";

type Message<Answer> =
  | { kind: "pulse"; pulse: Int32Array }
  | { kind: "progress"; text: string }
  | { kind: "answer"; answer: Answer }
  | { kind: "error"; message: string; isUsage: boolean };

export interface AskOptions {
  readonly signal?: AbortSignal;
  onProgress?(text: string): void;
  /** Reject with `Stuck` if the code under test runs for long without coming back. */
  readonly mayGetStuck?: boolean;
}

export class Stuck extends Error {}

const TICK_MS = 100;
const STUCK_TICKS = 50;

export class ExplorerThread<Request, Answer> implements AsyncDisposable {
  private running: { worker: Worker; closed: Promise<unknown> } | undefined;

  /** The module at `entry` calls `answerWith`. */
  constructor(private readonly entry: URL) {}

  /** One at a time. If a request fails, the next one gets a new Worker. */
  async ask(request: Request, { signal, onProgress, mayGetStuck }: AskOptions): Promise<Answer> {
    signal?.throwIfAborted();
    this.running ??= this.start();
    const { worker, closed } = this.running;
    const { promise, resolve, reject } = Promise.withResolvers<Answer>();
    let beats: Int32Array = new Int32Array(1);
    let [lastBeat, stuckTicks] = [0, 0];

    worker.onerror = (event) => reject(new Error(event.message));
    worker.onmessage = ({ data }: MessageEvent<Message<Answer>>): void => {
      if (data.kind === "pulse") beats = data.pulse;
      else if (data.kind === "progress") onProgress?.(data.text);
      else if (data.kind === "answer") resolve(data.answer);
      else reject(new (data.isUsage ? UsageError : Error)(data.message));
    };
    closed.then(() => reject(new Error("the explorer's thread ended without a verdict")));
    const timer = setInterval(() => {
      const beat = Atomics.load(beats, 0);
      stuckTicks = beat & 1 && beat === lastBeat ? stuckTicks + 1 : 0;
      lastBeat = beat;
      if (signal?.aborted) reject(signal.reason);
      if (mayGetStuck && stuckTicks >= STUCK_TICKS)
        reject(
          new Stuck(`the code runs for ${(STUCK_TICKS * TICK_MS) / 1000} s without coming back`),
        );
    }, TICK_MS);

    try {
      worker.postMessage(request);
      return await promise;
    } catch (error) {
      await this[Symbol.asyncDispose]();
      throw error;
    } finally {
      clearInterval(timer);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const { running } = this;
    this.running = undefined;
    running?.worker.terminate();
    await running?.closed;
  }

  private start(): NonNullable<typeof this.running> {
    const worker = new Worker(this.entry);
    return { worker, closed: new Promise((done) => worker.addEventListener("close", done)) };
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
