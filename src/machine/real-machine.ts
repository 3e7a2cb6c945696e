import { endianness } from "node:os";
import type { Memory, Sleeper } from "./backend.ts";
import { backOff, letPileUp, linger } from "./backoff.ts";
import { ASLEEP_ON, SPINS, SPUN_ON } from "./board.ts";
import { type Machine, NEVER } from "./machine.ts";

const IS_LITTLE_ENDIAN = endianness() === "LE";

export interface Processor extends Sleeper {
  readonly procnum: number;
}

/** The machine of both real back ends. Without `self` it is the launching thread's. */
export class RealMachine implements Machine {
  readonly isProcessor: boolean;
  // Not wrapped in methods: the JIT inlines only so deep, and these lie deepest.
  exchange: Machine["exchange"] = Atomics.exchange;
  store: Machine["store"] = Atomics.store;
  private readonly bytes: DataView;

  constructor(
    private readonly memory: Memory,
    private readonly self?: Processor,
  ) {
    this.isProcessor = self !== undefined;
    this.bytes = new DataView(memory.buffer);
    // The JIT does not inline through a proxy. These are slow anyway, and compiling them into every
    // operation, on each of 64 processors, took longer than a short run.
    for (const slow of ["yieldCpu", "linger", "letPileUp", "suspend", "wake"] as const) {
      Object.assign(this, { [slow]: new Proxy(this[slow], {}) });
    }
  }

  int32(offset: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, offset, length);
  }

  uint64(offset: number, length: number): BigUint64Array {
    return new BigUint64Array(this.memory.buffer, offset, length);
  }

  // The JIT inlines a DataView's methods. Indexing a BigUint64Array is a call, and ten times as slow.
  loadWord(words: BigUint64Array, index: number): bigint {
    return this.bytes.getBigUint64(words.byteOffset + 8 * index, IS_LITTLE_ENDIAN);
  }

  storeWord(words: BigUint64Array, index: number, word: bigint): void {
    this.bytes.setBigUint64(words.byteOffset + 8 * index, word, IS_LITTLE_ENDIAN);
  }

  copy(to: BigUint64Array, toAt: number, from: BigUint64Array, fromAt: number, n: number): void {
    to.set(n === from.length ? from : from.subarray(fromAt, fromAt + n), toAt);
  }

  yieldCpu(struct: Int32Array, failures: number): void {
    if (this.self) {
      const row = this.memory.board[this.self.procnum];
      row[SPUN_ON] = struct.byteOffset;
      row[SPINS]++;
    }
    backOff(failures);
  }

  linger(failures: number): boolean {
    return this.isProcessor && linger(failures);
  }

  letPileUp(permits: Int32Array): void {
    if (this.isProcessor) letPileUp(permits);
  }

  sleeperNumber(): number {
    return this.sleeper().procnum;
  }

  mask(): void {
    this.sleeper().mask();
  }

  unmask(): void {
    this.sleeper().unmask();
  }

  suspend(struct: Int32Array, deadline: number): void {
    const self = this.sleeper();
    const row = this.memory.board[self.procnum];
    row[ASLEEP_ON] = 1 + struct.byteOffset;
    self.suspend(deadline === NEVER ? NEVER : Math.max(0, deadline - performance.now()));
    row[ASLEEP_ON] = 0;
  }

  wake(procnum: number): void {
    this.memory.wake(procnum);
  }

  deadlineIn(milliseconds: number): number {
    return performance.now() + milliseconds;
  }

  isPast(deadline: number): boolean {
    return deadline !== NEVER && performance.now() >= deadline;
  }

  /** Every operation begins with one of these two, so live ones need no test for a release. */
  retire(): void {
    this.exchange = this.store = refuseReleased;
  }

  private sleeper(): Processor {
    if (this.self) return this.self;
    throw new Error(
      "this call would have to sleep, and the launching thread cannot; " +
        "make it in a task of runProcessors, or use its Try form",
    );
  }
}

export function refuseReleased(): never {
  throw new Error("the region has been released");
}
