// Where each Worker starts. Nothing may be awaited before the listener is set: Bun would drop the
// messages that arrive meanwhile.
import { serve } from "./processor.ts";
import { type Buffers, workerMemory, workerSleeper } from "./workers.ts";

declare const self: Worker;

self.onmessage = ({ data }: MessageEvent<Buffers>): void => {
  const handle = serve("workers", workerMemory(data), workerSleeper, postMessage);
  self.onmessage = (event) => handle(event.data);
};
