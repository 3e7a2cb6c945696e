import type { ScenarioName } from "./catalog.ts";
import { counter } from "./counter.ts";
import { fifoAcid, fifoStream } from "./fifo.ts";
import type { ProgramType } from "./program.ts";
import { semaphore } from "./semaphore.ts";

export const PROGRAMS: Record<ScenarioName, ProgramType> = {
  counter,
  semaphore,
  "fifo-single": fifoStream,
  "fifo-acid": fifoAcid,
  "fifo-multi": fifoStream,
};
