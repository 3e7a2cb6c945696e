import { listed } from "../text.ts";
import { UsageError } from "../usage-error.ts";
import { isHopeless } from "./hopeless.ts";
import type { Place } from "./places.ts";
import { effectOf, type Step, type Value } from "./step.ts";
import type { State, World } from "./world.ts";

/** A step that was taken. */
export interface Event {
  readonly from: Place;
  readonly to: Place;
  readonly step: Step;
  readonly old: Value;
  readonly value: Value;
}

/** How a processor that never finishes spends eternity. */
export interface Fate {
  readonly place: Place;
  readonly text: string;
}

export interface Played {
  readonly events: readonly Event[];
  readonly fates: readonly Fate[];
  /** What went wrong, if anything did. */
  readonly sentence: string | undefined;
}

/** Follows one schedule from the start. Throws if it does not fit the model. */
export function play(world: World, moves: readonly number[]): Played {
  const state = world.start.slice();
  const events: Event[] = [];
  let sentence = world.plan.processors.map((_, n) => world.failure(state, n)).find(Boolean);
  for (const procnum of moves) {
    const misfit = (why: string): Error =>
      new UsageError(`the schedule does not fit this model: at step ${events.length + 1}, ${why}`);
    if (procnum >= world.count)
      throw misfit(`it names P${procnum}, and the last is P${world.count - 1}`);
    if (sentence) throw misfit("the run has already failed");
    const from = world.place(state, procnum);
    const { step } = from;
    if (!step) throw misfit(`P${procnum} has finished`);
    const old = world.read(state, step.cell);
    if (!world.move(state, procnum, state)) throw misfit(`P${procnum} is blocked`);
    events.push({
      from,
      to: world.place(state, procnum),
      step,
      old,
      value: effectOf(step, old) ?? old,
    });
    sentence = world.failure(state, procnum);
  }
  if (sentence || !isHopeless(world, state)) return { events, fates: [], sentence };

  const fates = world.plan.processors.flatMap((_, n) => fateOf(world, state, n));
  const clauses = fates.map(
    ({ place, text }) =>
      `P${place.procnum} ${text} in ${world.plan.processors[place.procnum][place.callIndex].label}`,
  );
  return { events, fates, sentence: `${listed(clauses, "and")}.` };
}

function fateOf(world: World, state: State, procnum: number): Fate[] {
  const place = world.place(state, procnum);
  const { step } = place;
  if (!step) return [];
  if (world.move(state, procnum, state.slice())) return [{ place, text: "loops for ever" }];
  const isAsleep = step.kind === "resume";
  const text = isAsleep ? "sleeps for ever" : `spins for ever on ${world.label(step.cell).name}`;
  return [{ place, text }];
}
