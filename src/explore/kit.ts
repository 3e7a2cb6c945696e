// What a model is, and the parts it is built from.
import type { Region } from "../api.d.ts";
import { attachRegion } from "../machine/region.ts";
import { type Fifo, fifoAt, fifoBytes, fifoInit } from "../sync/fifo.ts";
import * as sem from "../sync/sem.ts";
import { SPINLOCK_BYTES, spinlockAt } from "../sync/spinlock.ts";
import type { Spinlock } from "../sync/tas.ts";
import { plural } from "../text.ts";
import type { Address, SimMachine } from "./sim-machine.ts";

export interface Model {
  readonly summary: string;
  /** Too slow for `bun test` and `report --quick`. */
  readonly isLarge?: boolean;
  build(kit: Kit): Plan;
}

export interface Plan {
  /** The calls each processor makes, in order. They must share no variables, only the structs. */
  readonly processors: readonly (readonly Call[])[];
  /** Given what each processor's calls have returned so far, says what is wrong, if anything. */
  check?(returned: readonly (readonly unknown[])[]): string | undefined;
  /** The same, once all have finished. It may look at the structs. */
  checkEnd?(returned: readonly (readonly unknown[])[]): string | undefined;
}

export interface Call {
  readonly label: string;
  run(): unknown;
}

/** A broken promise that a model has noticed. The message is the whole sentence. */
export class Violation extends Error {}

/** `call(fifoWr, f, 1n)` is `fifoWr(f, 1n)`, shown in a trace as "fifoWr(1)". */
export function call<A extends unknown[]>(fn: (...args: A) => unknown, ...args: A): Call {
  const shown = args.filter((arg) => typeof arg !== "object" || ArrayBuffer.isView(arg));
  return { label: shown.length ? `${fn.name}(${shown})` : fn.name, run: () => fn(...args) };
}

export interface Label {
  readonly name: string;
  readonly kind: "lock" | "wait list" | "statistic" | "value";
}

/** Makes structs on the simulated machine, and names their fields for the traces. */
export class Kit {
  readonly labels = new Map<Address, Label>();
  private readonly region: Region;
  private used = 0;

  constructor(private readonly machine: SimMachine) {
    this.region = attachRegion("workers", new ArrayBuffer(2 ** 16), machine);
  }

  lock(name: string): Spinlock {
    const lock = spinlockAt(this.region, this.claim(SPINLOCK_BYTES));
    this.label(lock.cell, 0, name, "lock");
    return lock;
  }

  sem(name: string, count: number): sem.Sem {
    const s = sem.semAt(this.region, this.claim(sem.SEM_BYTES));
    sem.semInit(s, count);
    this.labelSem(s, name);
    return s;
  }

  fifo(capacity: number): Fifo {
    const f = fifoAt(this.region, this.claim(fifoBytes(capacity)));
    fifoInit(f, capacity);
    for (const [name, member] of Object.entries(f)) {
      if (member.kind === "semaphore") this.labelSem(member, name);
      else if (member.length === 1) this.label(member, 0, name);
    }
    for (let n = 0; n < capacity; n++) this.label(f.slots, 2 * n, `slot ${n}`);
    return f;
  }

  /** A shared integer, at index 0. */
  int(name: string): Int32Array {
    const cell = this.machine.int32(this.claim(SPINLOCK_BYTES), 1);
    this.label(cell, 0, name);
    return cell;
  }

  /** Calls that enter and leave a section which at most `limit` processors may be in. */
  section(limit: number): [enter: Call, leave: Call] {
    const { machine } = this;
    const address = this.int("inside").byteOffset;
    const enter = (): void => {
      const inside = Number(machine.step("count", address, 1)) + 1;
      if (inside <= limit) return;
      const room = plural(limit, "processor");
      throw new Violation(`${inside} processors are inside a section that admits ${room}.`);
    };
    const leave = (): void => void machine.step("count", address, -1);
    return [call(enter), call(leave)];
  }

  /** A call that wakes a processor for no reason. */
  strayWakeup(procnum: number): Call {
    return { label: "stray", run: () => this.machine.wake(procnum) };
  }

  /** A call that makes a processor's time limit run out. */
  timeIsUp(procnum: number): Call {
    return { label: "clock", run: () => void this.machine.step("expire", -1 - procnum) };
  }

  private labelSem({ lock, stockLock, field }: sem.Sem, name: string): void {
    this.label(lock.cell, 0, `${name}.lock`, "lock");
    this.label(stockLock.cell, 0, `${name}.stockLock`, "lock");
    this.label(field, sem.POSTED, `${name}.posted`);
    this.label(field, sem.STOCK, `${name}.stock`);
    this.label(field, sem.WAITING, `${name}.waiting`, "wait list");
    this.label(field, sem.WAITING + 1, `${name}.waiting[1]`);
    this.label(field, sem.SLEEPS, `${name}.sleeps`, "statistic");
    this.label(field, sem.WAKEUPS, `${name}.wakeups`, "statistic");
  }

  private label(
    view: ArrayBufferView,
    index: number,
    name: string,
    kind: Label["kind"] = "value",
  ): void {
    this.labels.set(view.byteOffset + 4 * index, { name, kind });
  }

  private claim(bytes: number): number {
    this.used += bytes;
    return this.used - bytes;
  }
}
