import { Harness } from "./harness.ts";
import { Memories } from "./memories.ts";
import type { Call, Model, Plan } from "./model.ts";
import { type Place, Places } from "./places.ts";
import type { Breach } from "./rerun.ts";
import { SimMachine } from "./sim-machine.ts";
import { effectOf, resultOf, type Step, type Value } from "./step.ts";
import type { Label, Site, Structs, Subject } from "./subject.ts";

/** A whole state: the number of each processor's place, then that of the memory's content. */
export type State = Int32Array;

/** A model on the simulated machine: its states, the moves between them, and what is wrong in one. */
export class World {
  readonly plan: Plan;
  /** The calls of each processor, then those made afterwards if there are any. */
  readonly programs: readonly (readonly Call[])[];
  readonly count: number;
  readonly places: Places;
  readonly start: State;
  readonly structs: Structs;
  private readonly machine = new SimMachine();
  private readonly harness: Harness;
  private readonly memories = new Memories((cell) => {
    const address = this.machine.addresses[cell];
    return this.harness.labels.has(address) ? 0 : (this.structs.initial?.(address) ?? 0);
  });

  constructor(subject: Subject, model: Model, notLoops = new Set<string>()) {
    this.structs = subject.structsOn(this.machine);
    this.harness = new Harness(this.machine, subject.features);
    const [plan, memory] = this.runAlone(0, () => model.build(this.structs, this.harness));
    this.plan = plan;
    this.machine.numbers = plan.numbers ?? [];
    this.machine.lingers = plan.lingers ?? false;
    this.programs = plan.afterwards ? [...plan.processors, plan.afterwards] : plan.processors;
    this.count = this.programs.length;
    this.places = new Places(this.machine, this.programs, notLoops, subject, this.structs);
    this.start = Int32Array.of(...this.programs.map((_, n) => this.places.start(n).id), memory);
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
    if (!step || !this.hasStarted(state, procnum)) return false;
    const old = this.read(state, step.cell);
    const value = effectOf(step, old);
    if (value === null) return false;
    const next = this.places.after(place, resultOf(step, old));
    if (next === place && value === old) return false; // a failed spin
    if (into !== state) for (let n = 0; n <= count; n++) into[n] = state[n];
    into[procnum] = next.id;
    if (value !== old) into[count] = this.memories.write(state[count], step.cell, value);
    return true;
  }

  /** The `afterwards` processor starts only when all the others have finished. */
  hasStarted(state: State, procnum: number): boolean {
    return procnum < this.plan.processors.length || this.isOver(state, procnum);
  }

  /** Whether none of the first `count` processors has a step left that it is meant to take. */
  isOver(state: State, count = this.count): boolean {
    for (let n = this.plan.leftAsleep ?? 0; n < count; n++)
      if (this.place(state, n).step) return false;
    return true;
  }

  /** Whether someone has a step left, but nobody can move. */
  isDeadlocked(state: State): boolean {
    const scratch = state.slice();
    return !this.isOver(state) && !this.programs.some((_, n) => this.move(state, n, scratch));
  }

  /** What is wrong in the state that `mover` has just brought about, if anything. */
  failure(
    state: State,
    mover: number,
    hasReturned = !this.place(state, mover).from,
  ): Breach | undefined {
    const { failure } = this.place(state, mover);
    if (failure || !hasReturned) return failure;
    const returned = this.programs.map((_, n) => this.place(state, n).returned);
    let wrong = this.plan.check?.(returned);
    if (!wrong && this.isOver(state))
      [wrong] = this.runAlone(state[this.count], () => this.plan.checkEnd?.(returned));
    return typeof wrong === "string" ? { kind: "other", message: wrong } : wrong;
  }

  label(cell: number): Label {
    const address = this.machine.addresses[cell];
    const name = address < 0 ? `P${-1 - address}` : `byte ${address}`;
    return (
      this.harness.labels.get(address) ?? this.structs.label(address) ?? { name, kind: "value" }
    );
  }

  /** The processor whose signal cell this is. */
  ownerOf(cell: number): number {
    return -1 - this.machine.addresses[cell];
  }

  callAt({ procnum, callIndex }: Place): Call {
    return this.programs[procnum][callIndex];
  }

  /** The line of the step that a place takes next, or of its failure. */
  siteOf(place: Place): Site | undefined {
    return this.ask(place, (error) => this.structs.site(error));
  }

  /** Runs a place's call up to its next step, or to what it throws, and asks the question there. */
  ask<T>(place: Place, question: (error?: unknown) => T): T | undefined {
    let answer: T | undefined;
    this.places.visit(place, (error) => {
      answer = question(error);
    });
    return answer;
  }

  /** What a call prints before its first step, if `place` is that, and between this step and the next. */
  printedAround(place: Place, result: Value): { text: string; site?: Site; isAfter: boolean }[] {
    const printed: ReturnType<World["printedAround"]> = [];
    let isAfter = false;
    this.structs.listening?.(
      (text, site) => (isAfter || place.depth === 0) && printed.push({ text, site, isAfter }),
      () =>
        this.places.passThrough(place, result, () => {
          isAfter = true;
        }),
    );
    return printed;
  }

  /** Runs code to its end with nobody in between. Returns its value and the memory it leaves. */
  private runAlone<T>(from: number, code: () => T): [T, number] {
    let memory = from;
    const take = (step: Step): Value => {
      const old = this.memories.read(memory, step.cell);
      const value = effectOf(step, old) ?? old;
      if (value !== old) memory = this.memories.write(memory, step.cell, value);
      return resultOf(step, old);
    };
    const value = this.machine.runAs(0, take, code);
    return [value, memory];
  }
}
