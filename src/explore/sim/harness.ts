// What a model has besides the code under test: shared integers, and calls that watch or disturb it.
import { plural } from "../../base/text.ts";
import { type Call, call } from "./model.ts";
import type { Address, Observer, SimMachine } from "./sim-machine.ts";
import { PENDING, type Step } from "./step.ts";
import { type Feature, type Label, Violation } from "./subject.ts";

/** Above any struct of any subject. */
const FIRST_ADDRESS = 2 ** 50;

export class Harness {
  readonly labels = new Map<Address, Label>();

  constructor(
    private readonly machine: SimMachine,
    readonly features: ReadonlySet<Feature>,
  ) {}

  /** A shared integer, at index 0. */
  int(name: string): { 0: number; readonly address: Address } {
    const { machine } = this;
    const address = FIRST_ADDRESS + 4 * this.labels.size;
    this.labels.set(address, { name, kind: "value" });
    return {
      address,
      get 0(): number {
        return Number(machine.step("load", address));
      },
      set 0(value: number) {
        machine.step("store", address, value);
      },
    };
  }

  /** Calls that enter and leave a section which at most `limit` processors may be in. */
  section(limit: number): [enter: Call, leave: Call] {
    const { machine } = this;
    const { address } = this.int("inside");
    function enter(): void {
      const inside = Number(machine.step("count", address, 1)) + 1;
      if (inside <= limit) return;
      const message = `${inside} processors are inside a section that admits ${plural(limit, "processor")}.`;
      throw new Violation(message, "too-many-inside");
    }
    function leave(): void {
      machine.step("count", address, -1);
    }
    return [call(enter), call(leave)];
  }

  /** A call that wakes a processor for no reason. */
  strayWakeup(procnum: number): Call {
    return this.stepOn(procnum, "wake", "stray");
  }

  /** A call that makes a processor's time limit run out. */
  timeIsUp(procnum: number): Call {
    return this.stepOn(procnum, "expire", "clock");
  }

  /** A call that returns once a processor is asleep. */
  untilAsleep(procnum: number): Call {
    this.machine.areSleepsWatched = true;
    return this.stepOn(procnum, "watch", `untilAsleep(P${procnum})`);
  }

  /** The same, and the processor then stays asleep, so that `wasWoken` can be asked of it. */
  keepAsleep(procnum: number): Call {
    this.machine.areSleepsWatched = true;
    return this.stepOn(procnum, "pin", `untilAsleep(P${procnum})`);
  }

  wasWoken(procnum: number): boolean {
    return (Number(this.machine.step("look", -1 - procnum)) & PENDING) !== 0;
  }

  /** The same call, with `look` called before each of its steps. */
  observed(observed: Call, look: Observer): Call {
    return { ...observed, run: () => this.machine.observing(look, observed.run) };
  }

  private stepOn(procnum: number, kind: Step["kind"], label: string): Call {
    return { name: label, label, run: () => void this.machine.step(kind, -1 - procnum) };
  }
}
