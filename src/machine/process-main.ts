// Where each child process starts. Its one argument is the size of the region.
import { INHERITED_FD, mapMemory } from "./processes.ts";
import { serve } from "./processor.ts";
import { signalSleeper } from "./signals.ts";

delete process.env.BUN_BE_BUN;
const send = process.send?.bind(process);
const memory = mapMemory(INHERITED_FD, Number(process.argv[2]));
const handle = serve("processes", memory, signalSleeper, (reply) => {
  // The task's module may have removed all listeners.
  process.off("message", handle).on("message", handle);
  send?.(reply);
});
process.on("message", handle);
// The launcher may have died before --no-orphans took effect.
process.on("disconnect", () => process.exit(1));
