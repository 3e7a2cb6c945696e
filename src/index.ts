// The public API. api.d.ts is its contract.
export { N_PROC } from "./machine/machine.ts";
export { myProcnum } from "./machine/processor.ts";
export { createRegion } from "./machine/region.ts";
export { runProcessors } from "./machine/run.ts";
export { fifoRdMany, fifoWrMany } from "./sync/extras/batch.ts";
export {
  fifoTimedRd,
  fifoTimedWr,
  fifoTryRd,
  fifoTryWr,
  semTimedWait,
} from "./sync/extras/timed.ts";
export { fifoAt, fifoBytes, fifoInit, fifoRd, fifoWr, MYFIFO_BUFSIZ } from "./sync/fifo.ts";
export { SEM_BYTES, semAt, semInc, semInit, semStats, semTry, semWait } from "./sync/sem.ts";
export { SPINLOCK_BYTES, spinLock, spinlockAt, spinUnlock } from "./sync/spinlock.ts";
export { tas } from "./sync/tas.ts";
