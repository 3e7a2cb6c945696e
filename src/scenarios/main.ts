import type { Region } from "../api.d.ts";
import { myProcnum } from "../machine/processor.ts";
import { Arena } from "./arena.ts";
import type { ScenarioName, Sizes } from "./catalog.ts";
import { counter } from "./counter.ts";
import { fifoAcid, fifoStream } from "./fifo.ts";
import type { ProgramType } from "./program.ts";
import { semaphore } from "./semaphore.ts";
import { RETURNED } from "./watchdog.ts";

export const PROGRAMS: Record<ScenarioName, ProgramType> = {
  counter,
  semaphore,
  "fifo-single": fifoStream,
  "fifo-acid": fifoAcid,
  "fifo-multi": fifoStream,
};

/** The task of every scenario. Returns the seconds this processor took. */
export default function (region: Region, args: { scenario: ScenarioName; sizes: Sizes }): number {
  const start = performance.now();
  const arena = new Arena(region);
  const status = arena.status[myProcnum()];
  PROGRAMS[args.scenario].build(arena, args.sizes).run(myProcnum(), status);
  status[RETURNED] = 1;
  return (performance.now() - start) / 1000;
}
