// Where each child process starts. Its arguments are the size of the region, and the launcher's pid.
import { INHERITED_FD } from "./process-backend.ts";
import { mapMemory } from "./processes.ts";
import { serve } from "./processor.ts";
import { signalSleeper } from "./signals.ts";
import { system } from "./systems.ts";

const [bytes, launcher] = process.argv.slice(2).map(Number);
delete process.env.BUN_BE_BUN;
const send = process.send?.bind(process);
const memory = mapMemory(INHERITED_FD, bytes);
const handle = serve("processes", memory, signalSleeper, (reply) => {
  // The task's module may have removed all listeners.
  process.off("message", handle).on("message", handle);
  send?.(reply);
});
process.on("message", handle);
// The launcher may have died before --no-orphans took effect.
process.on("disconnect", () => process.exit(1));

if (system().diesWithLauncher === "by watching") {
  // A thread of its own, since this one may sleep or spin for ever.
  const watch = `setInterval(() => process.ppid === ${launcher} || process.kill(process.pid, "SIGKILL"), 250);`;
  new Worker(URL.createObjectURL(new Blob([watch], { type: "text/javascript" })));
}
