// The machine that the answer runs on in the explorer. While the search follows a call, every access is
// a step. At other times the code runs straight through, on plain memory.
import { figure } from "../../base/text.ts";
import { type Field, fieldAt } from "../../machine/layout.ts";
import { type Machine, N_PROC, NEVER } from "../../machine/machine.ts";
import type { SimMachine } from "../sim/sim-machine.ts";
import { effectOf, PENDING, type Step, TIME_IS_UP, type Value } from "../sim/step.ts";
import { Undecided, Violation } from "../sim/subject.ts";
import { type Host, hooks } from "./hooks.ts";
import type { QuietCells } from "./quiet-cells.ts";
import { ATOMICS, type Cells, type TypedArray, View, type ViewType, viewOf } from "./views.ts";

/** Thrown when a processor that runs alone goes to sleep. */
export const ASLEEP = Symbol("asleep");

const NO_TIME_LIMITS =
  "a time limit needs a clock. Sleep with NEVER, and retry with machine.linger";

export interface MachineOptions {
  readonly bytes: number;
  /** Where the steps go. Without it the code can only run alone. */
  readonly sim?: SimMachine;
  readonly quiet?: QuietCells;
  /** Use real typed arrays, which are much faster but check no index. */
  readonly isUnchecked?: boolean;
}

export class AnswerMachine implements Machine, Cells, Host {
  /** The region's buffer. Unless views are unchecked, it is only a token. */
  readonly buffer: object;
  readonly memory: DataView<ArrayBuffer>;
  readonly fields: Field[] = [];
  /** The end of the struct that is being attached, and who is told of its views. */
  attaching: { end: number; onView?(view: View): void } | undefined;
  /** The library's timed wait is running. */
  hasClock = false;
  /** By address: the size of the cell that begins there, or -1 inside one. */
  private readonly sizes: Int8Array;

  constructor(private readonly options: MachineOptions) {
    this.memory = new DataView(new ArrayBuffer(options.bytes));
    this.buffer = options.isUnchecked ? this.memory.buffer : { byteLength: options.bytes };
    this.sizes = new Int8Array(options.bytes);
  }

  get isProcessor(): boolean {
    return hooks.phase === "attach" ? hooks.isForSearch : hooks.phase !== "init";
  }

  view(type: ViewType, offset: number, length?: number): TypedArray {
    const { bytes, isUnchecked } = this.options;
    const size = type.BYTES_PER_ELEMENT;
    if (isUnchecked) return new type(this.memory.buffer, offset, length);
    const cells = Math.trunc(length ?? (bytes - offset) / size);
    if (offset % size !== 0) {
      const message = `A view of ${size}-byte cells must begin at a multiple of ${size} bytes, and this one begins ${offset % size} beyond one.`;
      hooks.fail(new Violation(message, "misaligned"));
    }
    if (!(offset >= 0 && cells >= 0 && offset + cells * size <= bytes))
      hooks.fail(
        new Violation(
          `A view of ${figure(cells)} cells does not fit in the region.`,
          "outside-struct",
        ),
      );
    const view = new View(this, type, offset, cells, this.attaching?.end ?? bytes);
    this.attaching?.onView?.(view);
    return view.array;
  }

  access(
    kind: Step["kind"],
    view: View,
    index: number,
    value: Value,
    keep: Value,
    isCounting: boolean,
  ): Value {
    const { size } = view;
    const address = view.offset + index * size;
    if (!(index >= 0 && index < view.length && address + size <= view.limit && index % 1 === 0))
      this.refuseIndex(view, index);
    if (hooks.phase !== "follow") {
      const old = this.peek(address, size);
      this.poke(address, size, effectOf({ kind, cell: 0, value, keep }, old) as Value);
      return old;
    }
    if (hooks.host !== this)
      hooks.refuse("this view was kept from an earlier region. Keep views in the struct");
    if (this.sizes[address] !== size) this.claim(address, size);
    const { quiet } = this.options;
    if (quiet && !quiet.isLive(address)) {
      const initial = this.peek(address, size);
      if (quiet.mayPassOver(address, view, kind, value === initial, isCounting)) return initial;
    }
    return this.step(kind, address, value, keep);
  }

  /** What a cell holds when the search begins. */
  peek(address: number, size = this.sizes[address]): Value {
    const { memory } = this;
    if (size === 4) return memory.getInt32(address, true);
    if (size === 8) return memory.getBigUint64(address, true);
    return size === 2 ? memory.getUint16(address, true) : memory.getUint8(address);
  }

  noticeIdleReads(): void {
    this.options.quiet?.reviveLastRead();
  }

  // The Machine.

  int32(offset: number, length: number): Int32Array {
    return this.view(Int32Array, offset, length) as Int32Array;
  }

  uint64(offset: number, length: number): BigUint64Array {
    return this.view(BigUint64Array, offset, length) as BigUint64Array;
  }

  loadWord(words: BigUint64Array, index: number): bigint {
    return words[index];
  }

  storeWord(words: BigUint64Array, index: number, word: bigint): void {
    hooks.changing(words, "an array")[index] = word;
  }

  copy(to: BigUint64Array, toAt: number, from: BigUint64Array, fromAt: number, n: number): void {
    for (let i = 0; i < n; i++) hooks.changing(to, "an array")[toAt + i] = from[fromAt + i];
  }

  exchange(cells: Int32Array, index: number, value: number): number {
    const view = viewOf(cells);
    if (view) return ATOMICS.exchange(view, index, value) as number;
    return Atomics.exchange(hooks.changing(cells, "an array"), index, value);
  }

  store(cells: Int32Array, index: number, value: number): void {
    hooks.changing(cells, "an array")[index] = value;
  }

  // Back-off is only a delay, and the search tries every delay anyway.
  yieldCpu(): void {}

  letPileUp(): void {}

  linger(failures: number): boolean {
    return hooks.phase === "follow" && Boolean(this.options.sim?.lingers) && failures === 0;
  }

  sleeperNumber(): number {
    if (hooks.phase === "attach")
      hooks.refuse(
        "the struct's view keeps the processor's number. Ask for the number in each call",
      );
    if (hooks.phase === "attach" || hooks.phase === "init")
      throw new Error("this runs on the launcher, which has no number and cannot sleep");
    const { sim } = this.options;
    return sim ? (sim.numbers[sim.procnum] ?? sim.procnum) : 0;
  }

  mask(): void {
    this.signalStep("mask");
  }

  unmask(): void {
    this.signalStep("unmask");
  }

  suspend(struct: Int32Array, deadline: number): void {
    if (typeof deadline !== "number" || !struct)
      throw new TypeError("suspend needs a view of the struct, and NEVER");
    if (deadline !== NEVER) this.needClock();
    this.signalStep("sleep");
    if (hooks.phase === "alone") throw ASLEEP;
    this.signalStep("resume", deadline === NEVER ? PENDING : PENDING | TIME_IS_UP);
  }

  wake(number: number): void {
    if (!(Number.isInteger(number) && number >= 0 && number < N_PROC))
      throw new RangeError(`there is no processor ${number}`);
    const { sim } = this.options;
    // If the model gives its processors numbers, no processor has any other number.
    if (
      !sim ||
      hooks.phase !== "follow" ||
      (sim.numbers.length > 0 && !sim.numbers.includes(number))
    )
      return;
    this.step("wake", -1 - sim.processorWith(number));
  }

  // There is no clock. The library's time limit runs out when the model says so, at any point.
  deadlineIn(milliseconds: number): number {
    this.needClock();
    return this.hasClock ? milliseconds : performance.now() + milliseconds;
  }

  isPast(deadline: number): boolean {
    if (deadline === NEVER) return false;
    this.needClock();
    return this.hasClock ? this.signalStep("clock") !== 0 : performance.now() >= deadline;
  }

  private needClock(): void {
    if (!this.hasClock) hooks.refuse(NO_TIME_LIMITS);
  }

  private signalStep(kind: Step["kind"], value = 0): Value {
    if (hooks.phase === "follow")
      return this.step(kind, -1 - (this.options.sim as SimMachine).procnum, value);
    return this.sleeperNumber();
  }

  private step(kind: Step["kind"], address: number, value: Value = 0, keep: Value = 0): Value {
    hooks.idleRounds = 0;
    return (this.options.sim as SimMachine).step(kind, address, value, keep);
  }

  private poke(address: number, size: number, value: Value): void {
    const { memory } = this;
    if (size === 8) memory.setBigUint64(address, value as bigint, true);
    else
      memory[size === 4 ? "setInt32" : size === 2 ? "setUint16" : "setUint8"](
        address,
        value as number,
        true,
      );
  }

  private claim(address: number, size: number): void {
    if (this.sizes.subarray(address, address + size).some(Boolean)) {
      const why =
        "the same bytes are used through views of different widths. Give each member one view";
      hooks.fail(new Undecided(why, hooks.lines.site(new Error(why))));
    }
    this.sizes.fill(-1, address, address + size)[address] = size;
  }

  private refuseIndex({ array, offset, length, limit, size }: View, index: number): never {
    const field =
      this.fields.find(({ view }) => view === array) ?? fieldAt(this.fields, offset)?.[0];
    const cells = Math.min(length, Math.floor((limit - offset) / size));
    const whose = cells < length ? "its struct ends after" : "its view has";
    const message = `Index ${index} is outside ${field?.name ?? "a view"}: ${whose} ${figure(cells)} ${cells === 1 ? "cell" : "cells"}.`;
    hooks.fail(new Violation(message, "out-of-bounds", hooks.lines.site(new Error(message))));
  }
}
