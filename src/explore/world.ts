import { Kit, type Label, type Model, type Plan } from "./kit.ts";
import { Memories } from "./memories.ts";
import { type Place, Places } from "./places.ts";
import { SimMachine } from "./sim-machine.ts";
import { effectOf, resultOf, type Step, type Value } from "./step.ts";

/** A whole state: the number of each processor's place, then that of the memory's content. */
export type State = Int32Array;

/** A model on the simulated machine: its states, the moves between them, and what is wrong in one. */
export class World {
  readonly plan: Plan;
  readonly count: number;
  readonly places: Places;
  readonly start: State;
  private readonly machine = new SimMachine();
  private readonly kit = new Kit(this.machine);
  private readonly memories = new Memories();

  constructor(model: Model, notLoops = new Set<string>()) {
    const [plan, memory] = this.runAlone(0, () => model.build(this.kit));
    this.plan = plan;
    this.count = plan.processors.length;
    this.places = new Places(this.machine, plan.processors, notLoops);
    this.start = Int32Array.of(...plan.processors.map((_, n) => this.places.start(n).id), memory);
  }

  place(state: State, procnum: number): Place {
    return this.places.all[state[procnum]];
  }

  read(state: State, cell: number): Value {
    return this.memories.read(state[this.count], cell);
  }

  /** Lets one processor take a step. False if it cannot, or if the step would change nothing. */
  move(state: State, procnum: number, into: State): boolean {
    const { count } = this;
    const place = this.place(state, procnum);
    const { step } = place;
    if (!step) return false;
    const old = this.read(state, step.cell);
    const value = effectOf(step, old);
    if (value === null) return false;
    const next = this.places.after(place, resultOf(step, old));
    if (next === place && value === old) return false; // a failed spin
    for (let n = 0; n <= count; n++) into[n] = state[n];
    into[procnum] = next.id;
    if (value !== old) into[count] = this.memories.write(state[count], step.cell, value);
    return true;
  }

  /** Whether nobody has a step left to take. */
  isOver(state: State): boolean {
    for (let n = 0; n < this.count; n++) if (this.place(state, n).step) return false;
    return true;
  }

  /** Whether someone has a step left, but nobody can move. */
  isDeadlocked(state: State): boolean {
    const scratch = state.slice();
    return (
      !this.isOver(state) && !this.plan.processors.some((_, n) => this.move(state, n, scratch))
    );
  }

  /** What is wrong in the state that `mover` has just brought about, if anything. */
  failure(state: State, mover: number): string | undefined {
    const place = this.place(state, mover);
    if (place.failure || place.from) return place.failure;
    // It stands between two calls, so it may just have returned something.
    const returned = this.plan.processors.map((_, n) => this.place(state, n).returned);
    const early = this.plan.check?.(returned);
    if (early || !this.isOver(state)) return early;
    return this.runAlone(state[this.count], () => this.plan.checkEnd?.(returned))[0];
  }

  label(cell: number): Label {
    const address = this.machine.addresses[cell];
    const name = address < 0 ? `P${-1 - address}` : `byte ${address}`;
    return this.kit.labels.get(address) ?? { name, kind: "value" };
  }

  /** Runs code to its end with nobody in between. Returns its value and the memory it leaves. */
  private runAlone<T>(from: number, code: () => T): [T, number] {
    let memory = from;
    const take = (step: Step): Value => {
      const old = this.memories.read(memory, step.cell);
      memory = this.memories.write(memory, step.cell, effectOf(step, old) ?? old);
      return resultOf(step, old);
    };
    const value = this.machine.runAs(0, take, code);
    return [value, memory];
  }
}
