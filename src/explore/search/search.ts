// The breadth-first search of a model's states.
import { doubled, StateSet } from "../sim/state-set.ts";
import type { World } from "../sim/world.ts";
import { neverEnds } from "./never-ends.ts";
import { Strides } from "./strides.ts";

/** `wrong`: a check fails or nobody can move. `endless`: some can move, but never to the end. */
export type Trouble = "wrong" | "endless";

export interface Searched {
  readonly found: Trouble | "nothing" | "too many states" | "out of time";
  readonly states: number;
  /** For trouble: who moves at each step of some run that leads into it. */
  schedule(): number[];
}

export interface Limits {
  readonly maxStates: number;
  /** A time of `performance.now()`. */
  readonly deadline?: number;
  /** Switch at every step. The tests compare this with the search by strides. */
  readonly isUnreduced?: boolean;
}

/** Visits the states that strides can reach, until one is in trouble or none is left. */
export function search(world: World, limits: Limits): Searched {
  const strides = limits.isUnreduced ? undefined : new Strides(world);
  for (;;) {
    strides?.reset();
    const searched = breadthFirst(world, strides, limits);
    // A failure was reached by real steps, so it stands even if a guess was wrong. No other result does.
    if (!strides?.isStale || searched.found === "wrong") return searched;
    if (performance.now() > (limits.deadline ?? Infinity))
      return { ...searched, found: "out of time" };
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
  const result = (found: Searched["found"], target = 0): Searched => ({
    found,
    states: Math.min(seen.size, maxStates),
    schedule: () => scheduleTo(world, seen, moves, target),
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
      if (seen.size > maxStates) return result("too many states");
      if (seen.size === known) continue;
      const hasReturned = world.place(next, procnum).start !== world.place(state, procnum).start;
      if (world.failure(next, procnum, hasReturned)) return result("wrong", known);
    }
    if (!canMove && world.isDeadlocked(state)) return result("wrong", at);
    if (!canMove && world.isOver(state)) ends.push(at);
    // Wrong guesses come in bunches, so go on for a while before starting again.
    if (strides?.isStale) restartAt = Math.min(restartAt, 1.25 * at + 200);
    if (at > restartAt) return result("too many states"); // and the caller starts again
    if (at % 16 === 0 && performance.now() > deadline) return result("out of time");
    // A loop that counts as it goes makes new states for ever, and soon they are all there is.
    if (at === lookAgainAt) {
      if (neverEnds(world, state)) return result("endless", at);
      lookAgainAt *= 2;
    }
  }
  for (let at = 0; strides && at < seen.size; at++) {
    if (!strides.needsSecondLook(seen.read(at, state), at)) continue;
    for (let procnum = 0; procnum < count; procnum++) strides.move(state, procnum, next, at);
  }
  const stuck = firstWithoutEnd(moves, seen.size, count, ends);
  return stuck < 0 ? result("nothing") : result("endless", stuck);
}

/** Goes back by the move that first reached each state, and takes that move again step by step. */
function scheduleTo(world: World, seen: StateSet, moves: Int32Array, target: number): number[] {
  const { count, start } = world;
  const schedule: number[] = [];
  for (let to = target; to > 0; ) {
    const move = moves.indexOf(1 + to);
    const [from, procnum] = [Math.floor(move / count), move % count];
    const [state, goal] = [seen.read(from, start.slice()), seen.read(to, start.slice())];
    while (!Bun.deepEquals(state, goal) && world.move(state, procnum, state))
      schedule.unshift(procnum);
    to = from;
  }
  return schedule;
}

/** The first state from which no end can be reached, or -1. Most moves lead forward, so sweep backward. */
function firstWithoutEnd(moves: Int32Array, states: number, count: number, ends: number[]): number {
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
  return canEnd.subarray(1).indexOf(0);
}
