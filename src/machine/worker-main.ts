// Where each Worker starts. Nothing may be awaited before the listener is set: Bun would drop the
// messages that arrive meanwhile.
import { serve } from "./processor.ts";
import { type Buffers, workerMemory, workerSleeper } from "./workers.ts";

declare const self: Worker;

self.onmessage = ({ data }: MessageEvent<Buffers & { port: MessagePort }>): void => {
  const { port } = data;
  const handle = serve("workers", workerMemory(data), workerSleeper, (reply) =>
    port.postMessage(reply),
  );
  port.onmessage = (event) => handle(event.data);
};
