// The explorer blocks its thread, so it gets one of its own, whose memory also goes back at the end.

import type { Facts } from "../compile/program.ts";
import type { Evidence, Finding } from "../result.ts";
import type { SetUp } from "../set-up/set-up.ts";
import type { LayerName } from "../source/names.ts";

export interface Job {
  readonly facts: Facts;
  readonly setUp: SetUp;
  readonly layers: readonly LayerName[];
  readonly isQuick: boolean;
}

/** What a model or a run has to say. */
export type News =
  | { kind: "progress"; text: string }
  | { kind: "evidence"; evidence: Evidence }
  | { kind: "bug"; finding: Finding }
  | { kind: "undecided"; message: string }
  | { kind: "error"; message: string }
  | { kind: "done" };

export async function exploreModels(
  job: Job,
  onNews: (news: News) => void,
  signal: AbortSignal,
): Promise<void> {
  const { promise, resolve, reject } = Promise.withResolvers<void>();
  const worker = new Worker(new URL("./worker.ts", import.meta.url));
  const abort = (): void => reject(signal.reason);
  signal.addEventListener("abort", abort);
  worker.onerror = (event) => reject(new Error(event.message));
  worker.onmessage = ({ data }: MessageEvent<News>): void => {
    if (data.kind === "done") resolve();
    else if (data.kind === "error") reject(new Error(data.message));
    else onNews(data);
  };
  try {
    signal.throwIfAborted();
    worker.postMessage(job);
    await promise;
  } finally {
    signal.removeEventListener("abort", abort);
    worker.terminate();
  }
}
