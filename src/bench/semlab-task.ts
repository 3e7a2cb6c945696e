import "../scenarios/quiet-processor.ts";
import "../index.ts";
import type { Region } from "../api.d.ts";
import { fifoRdMany, fifoWrMany } from "../library/batch.ts";
import { type Fifo, fifoAt, fifoBytes, fifoRd, fifoWr } from "../library/fifo.ts";
import { semAt, semInc, semWait } from "../library/sem.ts";
import { myProcnum } from "../machine/processor.ts";
import type { Lap } from "./result.ts";
import { Judge, type Load, wordSource } from "./stream.ts";

/** The region holds a FIFO, then a semaphore at which the warmed-up writers wait for each other. */
export default function (region: Region, load: Load): Lap | undefined {
  const fifo = fifoAt(region);
  const gate = semAt(region, fifoBytes());
  if (myProcnum() === 0) {
    const judge = new Judge(load);
    read(fifo, judge, load.writers * load.warmUp);
    for (let n = 0; n < load.writers; n++) semInc(gate);
    read(fifo, judge, judge.total);
    return judge.lap();
  }
  const next = wordSource(myProcnum(), load.batch);
  write(fifo, next, load.warmUp / load.batch, load.batch);
  semWait(gate);
  write(fifo, next, load.each / load.batch, load.batch);
}

function write(fifo: Fifo, next: () => BigUint64Array, calls: number, batch: number): void {
  for (let n = 0; n < calls; n++) {
    if (batch === 1) fifoWr(fifo, next()[0]);
    else fifoWrMany(fifo, next());
  }
}

function read(fifo: Fifo, judge: Judge, until: number): void {
  const { words } = judge;
  for (let received = 0; received < until; ) {
    if (words.length === 1) words[0] = fifoRd(fifo);
    received = judge.accept(words.length === 1 ? 1 : fifoRdMany(fifo, words));
  }
}
