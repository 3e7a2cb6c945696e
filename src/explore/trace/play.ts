// Follows one schedule, and records each step and how the run ends.
import { listed } from "../../base/text.ts";
import { UsageError } from "../../base/usage-error.ts";
import { neverEnds } from "../search/never-ends.ts";
import type { Place } from "../sim/places.ts";
import type { Breach } from "../sim/rerun.ts";
import { effectOf, type Step, type Value } from "../sim/step.ts";
import type { State, World } from "../sim/world.ts";

/** A step that was taken. */
export interface Event {
  readonly from: Place;
  readonly to: Place;
  readonly step: Step;
  readonly old: Value;
  readonly value: Value;
}

/** What a processor that never finishes does instead. */
export interface Fate {
  readonly place: Place;
  readonly kind: "sleeps" | "spins" | "loops" | "waits";
  readonly text: string;
}

export interface Played {
  readonly events: readonly Event[];
  /** Where the schedule ends. */
  readonly state: State;
  readonly fates: readonly Fate[];
  /** The check that failed, or what was thrown. */
  readonly failure?: Breach;
  /** The place at which a call threw or crashed, if one did. */
  readonly failed?: Place;
  /** What went wrong, if anything did. */
  readonly sentence: string | undefined;
}

/** Follows one schedule from the start. Throws if it does not fit the model. */
export function play(world: World, moves: readonly number[]): Played {
  const state = world.start.slice();
  const events: Event[] = [];
  let failure = world.programs.map((_, n) => world.failure(state, n)).find(Boolean);
  for (const procnum of moves) {
    const misfit = (why: string): Error =>
      new UsageError(`the schedule does not fit this model: at step ${events.length + 1}, ${why}`);
    if (procnum >= world.count)
      throw misfit(`it names P${procnum}, and the last is P${world.count - 1}`);
    if (failure) throw misfit("the run has already failed");
    const from = world.place(state, procnum);
    const { step } = from;
    if (!step) throw misfit(`P${procnum} has finished`);
    const old = world.read(state, step.cell);
    if (!world.move(state, procnum, state)) throw misfit(`P${procnum} is blocked`);
    const value = effectOf(step, old) ?? old;
    events.push({ from, to: world.place(state, procnum), step, old, value });
    failure = world.failure(state, procnum);
  }
  if (failure || !neverEnds(world, state)) {
    const failed = world.programs.map((_, n) => world.place(state, n)).find((at) => at.failure);
    return { events, state, fates: [], failure, failed, sentence: failure?.message };
  }

  const fates = world.programs.flatMap((_, n) => fateOf(world, state, n));
  const clauses = fates.map(
    ({ place, text }) => `P${place.procnum} ${text} in ${world.callAt(place).label}`,
  );
  return { events, state, fates, sentence: `${listed(clauses, "and")}.` };
}

function fateOf(world: World, state: State, procnum: number): Fate[] {
  let place = world.place(state, procnum);
  const mustFinish = procnum >= (world.plan.leftAsleep ?? 0);
  if (!place.step || !world.hasStarted(state, procnum) || !mustFinish) return [];
  // A spin may read where its lock is before each attempt.
  const ahead = state.slice();
  for (let n = 0; n < 4 && place.step?.kind === "load" && world.move(ahead, procnum, ahead); n++) {
    place = world.place(ahead, procnum);
  }
  const { kind, cell } = place.step as Step;
  const isStuck = !world.move(ahead, procnum, ahead.slice());
  if (kind === "watch" || kind === "pin") return [{ place, kind: "waits", text: "waits for ever" }];
  if (kind === "resume" && isStuck) return [{ place, kind: "sleeps", text: "sleeps for ever" }];
  if (isStuck || (kind === "exchange" && world.read(ahead, cell))) {
    return [{ place, kind: "spins", text: `spins for ever on ${world.label(cell).name}` }];
  }
  return [{ place: world.place(state, procnum), kind: "loops", text: "loops for ever" }];
}
