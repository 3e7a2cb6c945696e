import { createRegion, runProcessors } from "../../src/index.ts";
import { BACKEND_NAMES } from "../../src/machine/backend.ts";
import { ASLEEP_ON, SPINS } from "../../src/machine/board.ts";
import { BACKENDS, ownershipOf } from "../../src/machine/region.ts";

export const backends = BACKEND_NAMES.filter((name) => !BACKENDS[name].whyUnavailable());
export const hasProcesses = backends.includes("processes");

export const regionOn = (backend = "workers", bytes = 8192) => createRegion(bytes, { backend });

/** Runs the function of that name in tasks.ts on each processor. */
export function run(region, count, name, args = {}, signal = undefined) {
  const task = new URL("./tasks.ts", import.meta.url);
  return runProcessors(region, { count, task, args: { name, ...args }, signal });
}

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 12_000) throw new Error(`never came true: ${condition}`);
    await Bun.sleep(5);
  }
}

/** Until it sleeps, or has long been spinning. */
export function untilWaiting(region, procnum) {
  const row = ownershipOf(region).memory.board[procnum];
  return until(() => row[ASLEEP_ON] || row[SPINS] > 1000);
}
