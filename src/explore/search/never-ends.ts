// A loop that counts as it goes never repeats a state, so the search alone cannot tell that it is endless.
import type { State, World } from "../sim/world.ts";

const WALKS = 32;
/** A walk is given up after this many steps in which no call has touched a cell new to it. */
const IDLE_STEPS = 4000;

/**
 * Whether no fair run from `state` comes to an end, judged by seeded random walks. It can only make
 * the explorer report a violation, never make it say "verified".
 */
export function neverEnds(world: World, state: State): boolean {
  let seed = 1;
  const random = (below: number): number => {
    seed = (seed * 48271) % 0x7fffffff;
    return seed % below;
  };
  for (let walk = 0; walk < WALKS; walk++) {
    const at = state.slice();
    const touched = new Set<number>();
    for (let idle = 0; idle < IDLE_STEPS; idle++) {
      if (world.isOver(at)) return false;
      const procnum = random(world.count);
      for (let turn = random(32); turn >= 0 && world.move(at, procnum, at); turn--) {
        const { start, step, failure } = world.place(at, procnum);
        if (failure) return false; // that is an end too, and the search will tell it
        const known = touched.size;
        idle = touched.add(start * 2 ** 20 + (step?.cell ?? 0)).size > known ? 0 : idle + 1;
      }
    }
  }
  return true;
}

/** The moves that take each processor from a state that never ends to where it sleeps or goes in circles. */
export function windDown(world: World, from: State): number[] {
  const moves: number[] = [];
  let state = from;
  for (let turn = 0; turn < 4 * world.count; turn++) {
    const procnum = turn % world.count;
    const path = [state];
    let lapStart = -1;
    for (let next = state.slice(); lapStart < 0 && world.move(next, procnum, next); ) {
      if (world.failure(next, procnum)) return moves.concat(Array(path.length).fill(procnum));
      lapStart = path.findIndex((earlier) => earlier[procnum] === next[procnum]);
      path.push(next);
      next = next.slice();
    }
    if (lapStart >= 0) path.length = lapStart + 1;
    moves.push(...Array(path.length - 1).fill(procnum));
    state = path[path.length - 1];
  }
  return moves;
}
