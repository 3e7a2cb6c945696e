// The explorer's thread. A fault patches the source as it loads, so each needs a fresh one.
import installPatch from "../faults/patch.ts";
import { messageOf } from "../machine/check.ts";
import { UsageError } from "../usage-error.ts";
import type { Message, Request } from "./explore.ts";
import { pulse } from "./sim-machine.ts";

declare const self: Worker;

const send = (message: Message): void => postMessage(message);

self.onmessage = async ({ data }: MessageEvent<Request>): Promise<void> => {
  const { model, fault, moves, maxStates } = data;
  try {
    send({ pulse });
    if (fault) installPatch({ fault, parts: "break" });
    const { MODELS } = await import("./models.ts");
    const { replaySchedule, verify } = await import("./verify.ts");
    const verdict = moves ? replaySchedule(MODELS[model], moves) : verify(MODELS[model], maxStates);
    send({ result: { model, summary: MODELS[model].summary, fault: fault ?? null, ...verdict } });
  } catch (error) {
    send({ error: messageOf(error), isUsage: error instanceof UsageError });
  }
};
