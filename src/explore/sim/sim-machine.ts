import { type Machine, N_PROC, NEVER } from "../../machine/machine.ts";
import { PENDING, type Step, TIME_IS_UP, type Value } from "./step.ts";

/** Thrown into a call that keeps waiting without ever taking a step. */
export class EndlessLoop extends Error {}

/** Odd while the code under test runs, so that another thread can tell if it never comes back. */
export const pulse: Int32Array = new Int32Array(new SharedArrayBuffer(4));

const MOST_IDLE_CALLS = 10_000;

/** `isNew` is false for a step that an earlier run has shown to the observer already. */
export type Observer = (kind: Step["kind"], isNew: boolean) => void;

/** Where a cell is: a byte offset in the region, or -1 - n for the signal cell of processor n. */
export type Address = number;

/** The explorer's machine. It turns every access into a `Step` and leaves the answer to `take`. */
export class SimMachine implements Machine {
  readonly isProcessor = true;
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
  private idleCalls = 0;
  private take: (step: Step) => Value = () => 0;

  /** Runs `code` as processor `procnum`. Its first `known` steps have been taken in an earlier run. */
  runAs<T>(procnum: number, take: (step: Step) => Value, code: () => T, known = 0): T {
    this.stepsKnown = known;
    this.procnum = procnum;
    this.take = take;
    this.idleCalls = this.learnt.length = 0;
    this.isSummedUp = false;
    this.resume = undefined;
    pulse[0]++;
    try {
      return code();
    } finally {
      pulse[0]++;
    }
  }

  step(kind: Step["kind"], address: Address, value: Value = 0, keep: Value = 0): Value {
    let cell = this.cells.get(address);
    if (cell === undefined) {
      cell = this.addresses.push(address) - 1;
      this.cells.set(address, cell);
    }
    this.idleCalls = 0;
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

  int32(offset: number, length: number): Int32Array {
    return this.view(offset, length, 4, (value) => Number(value) | 0) as Int32Array;
  }

  uint64(offset: number, length: number): BigUint64Array {
    return this.view(offset, length, 8, (v) => BigInt.asUintN(64, BigInt(v))) as BigUint64Array;
  }

  copy(to: BigUint64Array, toAt: number, from: BigUint64Array, fromAt: number, n: number): void {
    for (let i = 0; i < n; i++) to[toAt + i] = from[fromAt + i];
  }

  exchange(cells: Int32Array, index: number, value: number): number {
    return this.step("exchange", cells.byteOffset + 4 * index, value) as number;
  }

  store(cells: Int32Array, index: number, value: number): void {
    cells[index] = value;
  }

  // Back-off is only a delay, and the search tries every delay anyway.
  yieldCpu(): void {
    if (++this.idleCalls > MOST_IDLE_CALLS) throw new EndlessLoop();
  }

  linger(failures: number): boolean {
    this.yieldCpu();
    return this.lingers && failures === 0;
  }

  sleeperNumber(): number {
    return this.numbers[this.procnum] ?? this.procnum;
  }

  mask(): void {
    this.step("mask", -1 - this.procnum);
  }

  unmask(): void {
    this.step("unmask", -1 - this.procnum);
  }

  suspend(_struct: Int32Array, deadline: number): void {
    this.step("sleep", -1 - this.procnum);
    this.step("resume", -1 - this.procnum, deadline === NEVER ? PENDING : PENDING | TIME_IS_UP);
  }

  wake(number: number): void {
    if (!(number >= 0 && number < N_PROC)) throw new RangeError(`there is no processor ${number}`);
    // If the model gives its processors numbers, no processor has any other number.
    const isNobody = this.numbers.length > 0 && !this.numbers.includes(number);
    if (!isNobody) this.step("wake", -1 - this.processorWith(number));
  }

  // There is no clock. A time limit runs out when the model says so, at any point.
  deadlineIn(milliseconds: number): number {
    return milliseconds;
  }

  isPast(deadline: number): boolean {
    if (deadline === NEVER || deadline === 0) return deadline === 0;
    return this.step("clock", -1 - this.procnum) !== 0;
  }

  /** Indexes like a typed array, so that plain loads and stores are steps too. */
  private view(offset: number, length: number, size: number, fit: (v: Value) => Value): unknown {
    const addressOf = (key: string | symbol): Address | undefined => {
      const index = typeof key === "string" ? Number(key) : Number.NaN;
      return index >= 0 && index < length ? offset + index * size : undefined;
    };
    return new Proxy(
      { length, byteOffset: offset, byteLength: length * size, BYTES_PER_ELEMENT: size },
      {
        get: (target, key) => {
          const address = addressOf(key);
          return address === undefined ? Reflect.get(target, key) : fit(this.step("load", address));
        },
        set: (_, key, value) => {
          const address = addressOf(key);
          if (address !== undefined) this.step("store", address, fit(value));
          return true;
        },
      },
    );
  }
}
