import type { Region } from "../api.d.ts";
import { myProcnum } from "../machine/processor.ts";
import type { ScenarioName, Sizes } from "./catalog.ts";
import { counter } from "./counter.ts";
import { fifoAcid, fifoStream } from "./fifo.ts";
import { Layout, RETURNED } from "./layout.ts";
import type { ProgramType } from "./program.ts";
import { semaphore } from "./semaphore.ts";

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
  const layout = new Layout(region);
  const status = layout.status[myProcnum()];
  PROGRAMS[args.scenario].build(layout, args.sizes).run(myProcnum(), status);
  status[RETURNED] = 1;
  return (performance.now() - start) / 1000;
}
