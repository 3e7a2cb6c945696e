// The public API. api.d.ts is its contract.
// The machine loads first, since a file of src/sync/ may import `N_PROC` or `myProcnum` from here.
import "./machine/processor.ts";

export { fifoRdMany, fifoWrMany } from "./library/batch.ts";
export { fifoAt, fifoBytes, fifoInit, fifoRd, fifoWr, MYFIFO_BUFSIZ } from "./library/fifo.ts";
export {
  SEM_BYTES,
  semAt,
  semInc,
  semInit,
  semStats,
  semTimedWait,
  semTry,
  semWait,
} from "./library/sem.ts";
export { SPINLOCK_BYTES, spinLock, spinlockAt, spinUnlock, tas } from "./library/spinlock.ts";
export { fifoTimedRd, fifoTimedWr, fifoTryRd, fifoTryWr } from "./library/timed.ts";
export { N_PROC } from "./machine/machine.ts";
export { myProcnum } from "./machine/processor.ts";
export { createRegion } from "./machine/region.ts";
export { runProcessors } from "./machine/run.ts";
