// The acid test with several readers. The first leads each round, as the one reader of acid.ts does.
import { type Sem, semInc, semWait } from "../answer/operations.ts";
import { type Acid, read, rounds } from "./acid.ts";

export interface ManyReaders extends Acid {
  /** The others wait here until the buffer is full, and post `done` after their share of the words. */
  readonly full: Sem;
  readonly done: Sem;
}

export function firstReader(test: ManyReaders): void {
  const { writers, readers, capacity, gauge } = test;
  for (const { start, from, to } of rounds(test)) {
    const words = writers * (to - from);
    for (let n = 1; n < writers + readers; n++) semInc(start);
    read(test, 1);
    if (words > capacity + readers) gauge?.waitUntilFull();
    for (let n = 1; n < readers; n++) semInc(test.full);
    read(test, Math.ceil(words / readers) - 1);
    for (let n = 1; n < readers; n++) semWait(test.done);
    gauge?.look();
  }
}

export function otherReader(test: ManyReaders, procnum: number): void {
  for (const { start, from, to } of rounds(test)) {
    const share = Math.ceil((test.writers * (to - from) - procnum) / test.readers);
    semWait(start);
    read(test, Math.min(share, 1));
    semWait(test.full);
    read(test, share - 1);
    semInc(test.done);
  }
}
