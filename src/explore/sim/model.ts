// What a model is, and the parts it is built from.
import { plural } from "../../base/text.ts";
import type { Address, SimMachine } from "./sim-machine.ts";
import { type Feature, type Label, type Structs, Violation } from "./subject.ts";

export interface Model {
  readonly summary: string;
  /** What the processors use. A subject that lacks any of it is not put through the model. */
  readonly uses: readonly Feature[];
  /** Too slow for `bun test` and `--quick`. */
  readonly isLarge?: boolean;
  build(structs: Structs, harness: Harness): Plan;
}

type Returned = readonly (readonly unknown[])[];

export interface Plan {
  /** The calls each processor makes, in order. They must share no variables, only the structs. */
  readonly processors: readonly (readonly Call[])[];
  /** The calls of one more processor, which starts when the others have finished. */
  readonly afterwards?: readonly Call[];
  /** The numbers that the processors have in the code's eyes, if not 0, 1, 2 and so on. */
  readonly numbers?: readonly number[];
  /** A waiter tries a second time before it sleeps. */
  readonly lingers?: boolean;
  /** Says what is wrong with the values returned so far. Later ones must not put it right. */
  check?(returned: Returned): string | undefined;
  /** The same, once all have finished. */
  checkEnd?(returned: Returned): string | undefined;
}

export interface Call {
  readonly label: string;
  run(): unknown;
}

/** `call(fifo.write, 1n)` is `fifo.write(1n)`, shown in a trace as "fifoWr(1)". */
export function call<A extends unknown[]>(fn: (...args: A) => unknown, ...args: A): Call {
  const shown = args.filter((arg) => typeof arg !== "object" || ArrayBuffer.isView(arg));
  const label = shown.length ? `${fn.name}(${shown.map(showValue)})` : fn.name;
  return { label, run: () => fn(...args) };
}

/** A word that fills its 64 bits is easier to read in hexadecimal. */
export function showValue(value: unknown): string {
  return typeof value === "bigint" && value >= 2n ** 31n ? `0x${value.toString(16)}` : `${value}`;
}

/** Above any struct of any subject. */
const FIRST_ADDRESS = 2 ** 50;

/** What a model needs besides the code under test. */
export class Harness {
  readonly labels = new Map<Address, Label>();

  constructor(
    private readonly machine: SimMachine,
    readonly features: ReadonlySet<Feature>,
  ) {}

  /** A shared integer, at index 0. */
  int(name: string): Int32Array {
    const address = FIRST_ADDRESS + 4 * this.labels.size;
    this.labels.set(address, { name, kind: "value" });
    return this.machine.int32(address, 1);
  }

  /** Calls that enter and leave a section which at most `limit` processors may be in. */
  section(limit: number): [enter: Call, leave: Call] {
    const { machine } = this;
    const address = this.int("inside").byteOffset;
    function enter(): void {
      const inside = Number(machine.step("count", address, 1)) + 1;
      if (inside <= limit) return;
      const room = plural(limit, "processor");
      throw new Violation(`${inside} processors are inside a section that admits ${room}.`);
    }
    function leave(): void {
      machine.step("count", address, -1);
    }
    return [call(enter), call(leave)];
  }

  /** A call that wakes a processor for no reason. */
  strayWakeup(procnum: number): Call {
    return { label: "stray", run: () => void this.machine.step("wake", -1 - procnum) };
  }

  /** A call that returns once a processor is asleep. */
  untilAsleep(procnum: number): Call {
    return {
      label: `untilAsleep(P${procnum})`,
      run: () => void this.machine.step("watch", -1 - procnum),
    };
  }

  /** A call that makes a processor's time limit run out. */
  timeIsUp(procnum: number): Call {
    return { label: "clock", run: () => void this.machine.step("expire", -1 - procnum) };
  }
}
