// The explorer's thread. A patch takes effect as the source loads, so each needs a fresh one.

import { UsageError } from "../base/usage-error.ts";
import { install } from "../faults/install.ts";
import { messageOf } from "../machine/check.ts";
import type { Job, Message } from "./explore.ts";
import { MODELS } from "./models/models.ts";
import { pulse } from "./sim/sim-machine.ts";
import { replaySchedule, verdictOn } from "./verdict.ts";

declare const self: Worker;

const send = (message: Message): void => postMessage(message);

self.onmessage = async ({ data }: MessageEvent<Job>): Promise<void> => {
  const { model, edited, moves, ...limits } = data;
  try {
    send({ pulse });
    for (const file of edited) install(file);
    const { sync } = await import("./sync-subject.ts");
    send({
      verdict: moves
        ? replaySchedule(sync, MODELS[model], moves)
        : verdictOn(sync, MODELS[model], limits),
    });
  } catch (error) {
    send({ error: messageOf(error), isUsage: error instanceof UsageError });
  }
};
