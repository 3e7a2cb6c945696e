import { isHopeless } from "./hopeless.ts";
import { doubled, StateSet } from "./state-set.ts";
import type { World } from "./world.ts";

/** `wrong`: a check fails or nobody can move. `endless`: some can move, but never to the end. */
export type Trouble = "wrong" | "endless";

export interface Searched {
  readonly found: Trouble | "nothing" | "bound";
  readonly states: number;
}

/** Visits every reachable state, breadth first, until one is in trouble. */
export function search(world: World, maxStates: number): Searched {
  const { count } = world;
  const seen = new StateSet(count + 1);
  const [state, next] = [world.start.slice(), world.start.slice()];
  const ends: number[] = [];
  let moves: Int32Array = new Int32Array(1024 * count); // for each state and processor: 1 + where to
  let lookAgainAt = 2 ** 14;
  const result = (found: Searched["found"]): Searched => ({ found, states: seen.size });

  seen.add(state);
  if (world.plan.processors.some((_, n) => world.failure(state, n))) return result("wrong");
  for (let at = 0; at < seen.size; at++) {
    seen.read(at, state);
    if ((at + 1) * count > moves.length) moves = doubled(moves);
    let canMove = false;
    for (let procnum = 0; procnum < count; procnum++) {
      if (!world.move(state, procnum, next)) continue;
      canMove = true;
      const known = seen.size;
      moves[at * count + procnum] = 1 + seen.add(next);
      if (seen.size > maxStates) return { found: "bound", states: maxStates };
      if (seen.size > known && world.failure(next, procnum)) return result("wrong");
    }
    if (!canMove && !world.isOver(state)) return result("wrong");
    if (!canMove) ends.push(at);
    // A loop that counts as it goes makes new states for ever, and soon they are all there is.
    if (at === lookAgainAt) {
      if (isHopeless(world, state)) return result("endless");
      lookAgainAt *= 2;
    }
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
