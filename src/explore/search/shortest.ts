// Once a bug is known, a second search finds the simplest way to it.
import { StateSet } from "../sim/state-set.ts";
import type { State, World } from "../sim/world.ts";
import { neverEnds, windDown } from "./never-ends.ts";
import type { Limits, Searched } from "./search.ts";

/** A processor running alone for a while, after the turns before it. */
interface Turn {
  readonly before?: Turn;
  readonly procnum: number;
  readonly length: number;
  /** From the start. */
  readonly steps: number;
  readonly state: State;
}

const LONGEST_TURN = 2000;

/**
 * Who moves at each step on the way into trouble, with the fewest context switches: all states that
 * one turn reaches come first, then those that need two, and so on. Of equals it takes the shorter.
 * If the limits are reached first, it makes do with the schedule by which the search got there.
 */
export function shortestSchedule(world: World, searched: Searched, limits: Limits): number[] {
  const moves = fewestSwitches(world, searched.found, limits) ?? searched.schedule();
  const state = world.start.slice();
  for (const procnum of moves) world.move(state, procnum, state);
  const isTold = searched.found === "wrong" || world.failure(state, moves.at(-1) ?? 0);
  return isTold ? moves : [...moves, ...windDown(world, state)];
}

function fewestSwitches(
  world: World,
  trouble: Searched["found"],
  limits: Limits,
): number[] | undefined {
  const { maxStates, deadline = Infinity } = limits;
  const isSpent = (): boolean => seen.size > maxStates || performance.now() > deadline;
  const isTarget = (state: State, mover: number): boolean =>
    world.failure(state, mover) !== undefined ||
    (trouble === "wrong" ? world.isDeadlocked(state) : neverEnds(world, state));
  const seen = new StateSet(world.count + 1);
  const hasRunFrom: number[] = []; // for each state, a bit for each processor
  const origin: Turn = { procnum: 0, length: 0, steps: 0, state: world.start };
  let best = world.programs.some((_, n) => isTarget(world.start, n)) ? origin : undefined;

  function* turnsAfter(before: Turn, procnum: number): Generator<Turn> {
    const state = before.state.slice();
    for (let length = 1, at = seen.add(state); length < LONGEST_TURN; length++) {
      const steps = before.steps + length;
      if (hasRunFrom[at] & (1 << procnum) || (best && steps >= best.steps) || isSpent()) return;
      hasRunFrom[at] |= 1 << procnum;
      if (!world.move(state, procnum, state)) return;
      const known = seen.size;
      at = seen.add(state);
      if (at < known) continue;
      const turn = { before, procnum, length, steps, state: state.slice() };
      if (isTarget(state, procnum)) best = turn;
      else yield turn;
    }
  }

  for (let level = [origin]; !best; ) {
    if (isSpent()) return undefined;
    if (level.length === 0) throw new Error("the search found trouble that no schedule leads to");
    level = level.flatMap((turn) => world.programs.flatMap((_, n) => [...turnsAfter(turn, n)]));
    level.sort((a, b) => a.steps - b.steps);
  }
  const moves: number[] = [];
  for (let turn: Turn | undefined = best; turn; turn = turn.before) {
    moves.unshift(...Array(turn.length).fill(turn.procnum));
  }
  return moves;
}
