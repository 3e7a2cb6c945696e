import { doubled, StateSet } from "../sim/state-set.ts";
import type { World } from "../sim/world.ts";
import { neverEnds } from "./never-ends.ts";
import { Strides } from "./strides.ts";

/** `wrong`: a check fails or nobody can move. `endless`: some can move, but never to the end. */
export type Trouble = "wrong" | "endless";

export interface Searched {
  readonly found: Trouble | "nothing" | "bound";
  readonly states: number;
}

export interface Limits {
  readonly maxStates: number;
  /** A time of `performance.now()`. */
  readonly deadline?: number;
  /** Switch at every step. Only for holding the reduction to account. */
  readonly isUnreduced?: boolean;
}

/** Visits every reachable state, up to orders that cannot differ, until one is in trouble. */
export function search(world: World, limits: Limits): Searched {
  const strides = limits.isUnreduced ? undefined : new Strides(world);
  for (;;) {
    strides?.reset();
    const searched = breadthFirst(world, strides, limits);
    // A failure is reached by real steps whatever was guessed. All else rests on the guesses.
    if (!strides?.isStale || searched.found === "wrong") return searched;
    if (performance.now() > (limits.deadline ?? Infinity)) return { ...searched, found: "bound" };
  }
}

function breadthFirst(world: World, strides: Strides | undefined, limits: Limits): Searched {
  const { count } = world;
  const { maxStates, deadline = Infinity } = limits;
  const mover: Pick<Strides, "move"> = strides ?? world;
  const seen = new StateSet(count + 1);
  const [state, next] = [world.start.slice(), world.start.slice()];
  const ends: number[] = [];
  let moves: Int32Array = new Int32Array(1024 * count); // for each state and processor: 1 + where to
  let [lookAgainAt, restartAt] = [2 ** 12, Infinity];
  const result = (found: Searched["found"]): Searched => ({
    found,
    states: Math.min(seen.size, maxStates),
  });

  seen.add(state);
  if (world.programs.some((_, n) => world.failure(state, n))) return result("wrong");
  for (let at = 0; at < seen.size; at++) {
    seen.read(at, state);
    if ((at + 1) * count > moves.length) moves = doubled(moves);
    let canMove = false;
    for (let procnum = 0; procnum < count; procnum++) {
      if (!mover.move(state, procnum, next, at)) continue;
      canMove = true;
      const known = seen.size;
      moves[at * count + procnum] = 1 + seen.add(next);
      if (seen.size > maxStates) return result("bound");
      if (seen.size === known) continue;
      const hasReturned = world.place(next, procnum).start !== world.place(state, procnum).start;
      if (world.failure(next, procnum, hasReturned)) return result("wrong");
    }
    if (!canMove && world.isDeadlocked(state)) return result("wrong");
    if (!canMove && world.isOver(state)) ends.push(at);
    // Wrong guesses come in bunches, so go on for a while before starting again.
    if (strides?.isStale) restartAt = Math.min(restartAt, 1.25 * at + 200);
    if (at > restartAt || (at % 64 === 0 && performance.now() > deadline)) return result("bound");
    // A loop that counts as it goes makes new states for ever, and soon they are all there is.
    if (at === lookAgainAt) {
      if (neverEnds(world, state)) return result("endless");
      lookAgainAt *= 2;
    }
  }
  for (let at = 0; strides && at < seen.size; at++) {
    if (!strides.needsSecondLook(seen.read(at, state), at)) continue;
    for (let procnum = 0; procnum < count; procnum++) strides.move(state, procnum, next, at);
  }
  return result(canAllEnd(moves, seen.size, count, ends) ? "nothing" : "endless");
}

/** Whether an end can be reached from every state. Most moves lead forward, so sweep backward. */
function canAllEnd(moves: Int32Array, states: number, count: number, ends: number[]): boolean {
  const canEnd = new Uint8Array(1 + states);
  for (const end of ends) canEnd[1 + end] = 1;
  let [marked, before] = [ends.length, 0];
  while (marked > before && marked < states) {
    before = marked;
    for (let at = states - 1; at >= 0; at--) {
      for (let n = 0; n < count && !canEnd[1 + at]; n++) {
        canEnd[1 + at] = canEnd[moves[at * count + n]];
        marked += canEnd[1 + at];
      }
    }
  }
  return marked === states;
}
