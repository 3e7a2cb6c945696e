import type { State, World } from "./world.ts";

const WALKS = 32;
const STEPS_IN_A_WALK = 4000;

/**
 * Whether no fair run from `state` comes to an end, judged by seeded random walks. It can only make
 * the explorer report a violation, never make it say "verified".
 */
export function isHopeless(world: World, state: State): boolean {
  let seed = 1;
  const random = (below: number): number => {
    seed = (seed * 48271) % 0x7fffffff;
    return seed % below;
  };
  for (let walk = 0; walk < WALKS; walk++) {
    const at = state.slice();
    for (let steps = 0; steps < STEPS_IN_A_WALK; steps++) {
      if (world.isOver(at)) return false;
      const procnum = random(world.count);
      for (let turn = random(32); turn >= 0 && world.move(at, procnum, at); turn--) steps++;
    }
  }
  return true;
}

/** The moves that take each processor from a hopeless state to where it sleeps or goes in circles. */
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
