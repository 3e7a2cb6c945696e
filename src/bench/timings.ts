import { do_not_optimize, measure } from "mitata";
import * as lib from "../index.ts";
import { TimeIsUp, withinSeconds } from "../scenarios/time-limit.ts";
import type { Timing } from "./result.ts";

const LIMIT_SECONDS = 5;

/** Each primitive on one thread with nobody competing. Every body leaves its struct as it was. */
export async function timePrimitives(isQuick: boolean): Promise<Timing[]> {
  const fifoOffset = lib.SPINLOCK_BYTES + lib.SEM_BYTES;
  using region = lib.createRegion(fifoOffset + lib.fifoBytes());
  const lock = lib.spinlockAt(region);
  const sem = lib.semAt(region, lib.SPINLOCK_BYTES);
  const fifo = lib.fifoAt(region, fifoOffset);
  const batch = new BigUint64Array(Math.min(256, lib.MYFIFO_BUFSIZ));
  limited("semInit", () => lib.semInit(sem, 0));
  limited("fifoInit", () => lib.fifoInit(fifo));

  const bodies: Record<string, () => void> = {
    "tas + spinUnlock"() {
      do_not_optimize(lib.tas(lock));
      lib.spinUnlock(lock);
    },
    "spinLock + spinUnlock"() {
      lib.spinLock(lock);
      lib.spinUnlock(lock);
    },
    "semTry, refused"() {
      do_not_optimize(lib.semTry(sem));
    },
    "semInc + semWait"() {
      lib.semInc(sem);
      lib.semWait(sem);
    },
    "fifoWr + fifoRd"() {
      lib.fifoWr(fifo, 1n << 63n);
      do_not_optimize(lib.fifoRd(fifo));
    },
    [`fifoWrMany + fifoRdMany, ${batch.length} words`]() {
      lib.fifoWrMany(fifo, batch);
      for (let got = 0; got < batch.length; ) got += lib.fifoRdMany(fifo, batch);
    },
  };

  const timings: Timing[] = [];
  for (const [name, body] of Object.entries(bodies)) {
    // mitata times calls in batches only if the first few are fast, so let the JIT go first.
    limited(name, () => {
      for (let n = 0; n < 20_000; n++) body();
    });
    const { p50, p99 } = await measure(body, { min_cpu_time: isQuick ? 1e8 : 6e8 });
    timings.push({ name, medianNs: p50, p99Ns: p99 });
  }
  return timings;
}

function limited(name: string, code: () => void): void {
  try {
    withinSeconds(LIMIT_SECONDS, code);
  } catch (error) {
    throw error instanceof TimeIsUp ? new Error(`hang in ${name}: ${error.message}`) : error;
  }
}
