// A Worker posts words to the thread that started it: bigints, or arrays that are transferred.
import type { Lap } from "./result.ts";
import { Judge, type Load, wordSource } from "./stream.ts";

declare const self: Worker;

export async function lapOfPostMessage(load: Load, signal: AbortSignal): Promise<Lap> {
  const { promise, resolve, reject } = Promise.withResolvers<Lap>();
  const judge = new Judge(load);
  const worker = new Worker(import.meta.url);
  signal.addEventListener("abort", () => reject(signal.reason));
  worker.onerror = (event) => reject(new Error(event.message));
  worker.onmessage = ({ data }: MessageEvent<bigint | BigUint64Array>): void => {
    if (typeof data === "bigint") judge.words[0] = data;
    else judge.words.set(data);
    try {
      if (judge.accept(load.batch) === judge.total) resolve(judge.lap());
    } catch (error) {
      reject(error);
    }
  };
  worker.postMessage(load);
  return promise.finally(() => worker.terminate());
}

if (!Bun.isMainThread) {
  self.onmessage = ({ data: { batch, warmUp, each } }: MessageEvent<Load>): void => {
    const next = wordSource(1, batch);
    for (let sent = 0; sent < warmUp + each; sent += batch) {
      if (batch === 1) {
        postMessage(next()[0]);
      } else {
        const words = next().slice();
        postMessage(words, [words.buffer]);
      }
    }
  };
}
