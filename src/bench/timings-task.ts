// Times each primitive with mitata, on one processor with nobody competing. The assignment's
// operations are called as they are handed in, and only the batches by way of the library.
import "../scenarios/quiet-processor.ts";
import "../index.ts";
import { do_not_optimize, measure } from "mitata";
import * as answer from "../answer/operations.ts";
import type { Region } from "../api.d.ts";
import * as lib from "../index.ts";
import type { Timing } from "./result.ts";

/** `progress` holds a count of the stages begun, and then the name of the latest. */
export default async function (
  progress: Region,
  { isQuick }: { isQuick: boolean },
): Promise<Timing[]> {
  function begin(stage: string): void {
    new Uint8Array(progress.buffer, 4).fill(0).set(Buffer.from(stage));
    Atomics.add(new Int32Array(progress.buffer), 0, 1);
  }

  begin("the init functions");
  const fifoOffset = lib.SPINLOCK_BYTES + lib.SEM_BYTES;
  using region = lib.createRegion(fifoOffset + lib.fifoBytes());
  const lock = lib.spinlockAt(region).struct;
  const sem = lib.semAt(region, lib.SPINLOCK_BYTES).struct;
  const fifo = lib.fifoAt(region, fifoOffset);
  const batch = new BigUint64Array(Math.min(256, lib.MYFIFO_BUFSIZ));
  answer.semInit(sem, 0);
  lib.fifoInit(fifo);

  // Every body leaves its struct as it was.
  const bodies: Record<string, () => void> = {
    "tas + spinUnlock"() {
      do_not_optimize(answer.tas(lock));
      answer.spinUnlock(lock);
    },
    "spinLock + spinUnlock"() {
      answer.spinLock(lock);
      answer.spinUnlock(lock);
    },
    "semTry, refused"() {
      do_not_optimize(answer.semTry(sem));
    },
    "semInc + semWait"() {
      answer.semInc(sem);
      answer.semWait(sem);
    },
    "fifoWr + fifoRd"() {
      answer.fifoWr(fifo.struct, 1n << 63n);
      do_not_optimize(answer.fifoRd(fifo.struct));
    },
    [`fifoWrMany + fifoRdMany, ${batch.length} words`]() {
      lib.fifoWrMany(fifo, batch);
      for (let got = 0; got < batch.length; ) got += lib.fifoRdMany(fifo, batch);
    },
  };

  const timings: Timing[] = [];
  for (const [name, body] of Object.entries(bodies)) {
    begin(name);
    // mitata times calls in batches only if the first few are fast, so let the JIT go first.
    const warmUntil = performance.now() + 500;
    for (let n = 0; n < 20_000 && performance.now() < warmUntil; n++) body();
    const { p50, p99 } = await measure(body, { min_cpu_time: isQuick ? 1e8 : 3e8 });
    timings.push({ name, medianNs: p50, p99Ns: p99 });
  }
  return timings;
}
