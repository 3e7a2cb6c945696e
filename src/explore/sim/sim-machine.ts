import type { Step, Value } from "./step.ts";

/** Odd while the code under test runs, so that another thread can tell if it never comes back. */
export const pulse: Int32Array = new Int32Array(new SharedArrayBuffer(4));

/** Runs code under test. */
export function pulsing<T>(code: () => T): T {
  if (pulse[0] & 1) return code();
  pulse[0]++;
  try {
    return code();
  } finally {
    pulse[0]++;
  }
}

/** `isNew` is false for a step that an earlier run has shown to the observer already. */
export type Observer = (kind: Step["kind"], isNew: boolean) => void;

/** Where a cell is: a byte offset in the region, or -1 - n for the signal cell of processor n. */
export type Address = number;

/** The explorer's machine. A subject tells it each `Step`, and it leaves the result to `take`. */
export class SimMachine {
  /** By cell number. Cells are numbered as they are first touched. */
  readonly addresses: Address[] = [];
  /** Which processor runs now, and the numbers that the processors have in the code's eyes. */
  procnum = 0;
  numbers: readonly number[] = [];
  lingers = false;
  /** The model asks who is asleep, so a subject must take a `sleep` step before it waits. */
  areSleepsWatched = false;
  /** See `summaries`. */
  resume: (() => unknown) | undefined;
  stepsSinceResume = 0;
  private observer: Observer | undefined;
  private stepsKnown = 0;
  private readonly cells = new Map<Address, number>();
  /** All that the running call has learnt, and whether a subject has summed any of it up. */
  private readonly learnt: (Value | string)[] = [];
  private isSummedUp = false;
  private take: (step: Step) => Value = () => 0;

  /** Runs `code` as processor `procnum`. Its first `known` steps have been taken in an earlier run. */
  runAs<T>(procnum: number, take: (step: Step) => Value, code: () => T, known = 0): T {
    this.stepsKnown = known;
    this.procnum = procnum;
    this.take = take;
    this.learnt.length = 0;
    this.isSummedUp = false;
    this.resume = undefined;
    return pulsing(code);
  }

  step(kind: Step["kind"], address: Address, value: Value = 0, keep: Value = 0): Value {
    let cell = this.cells.get(address);
    if (cell === undefined) {
      cell = this.addresses.push(address) - 1;
      this.cells.set(address, cell);
    }
    this.observer?.(kind, this.stepsKnown-- <= 0);
    const result = this.take({ kind, cell, value, keep });
    this.learnt.push(result);
    this.stepsSinceResume++;
    return result;
  }

  /** Runs `code`, and calls `look` before each of its steps. */
  observing<T>(look: Observer, code: () => T): T {
    this.observer = look;
    try {
      return code();
    } finally {
      this.observer = undefined;
    }
  }

  /**
   * For a subject that can see its own local state. The function returned takes a name for that
   * state, which then stands for all the steps since this call. With it may come a function that carries
   * the operation on from there, which spares running it again from its start.
   */
  summaries(): (name: string, resume?: () => unknown) => void {
    const since = this.learnt.length;
    this.isSummedUp = true;
    return (name, resume) => {
      this.resume = resume;
      this.stepsSinceResume = 0;
      this.learnt.length = since;
      this.learnt.push(name);
    };
  }

  /** Two runs of a call that stop with the same key have the same future. */
  get key(): string | undefined {
    return this.isSummedUp ? this.learnt.join() : undefined;
  }

  /** The processor that has this number in the code's eyes. */
  processorWith(number: number): number {
    const at = this.numbers.indexOf(number);
    return at < 0 ? number : at;
  }
}
