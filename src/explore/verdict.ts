import { figure } from "../base/text.ts";
import type { ModelResult } from "./result.ts";
import { type Limits, search } from "./search/search.ts";
import { shortestSchedule } from "./search/shortest.ts";
import type { Model } from "./sim/model.ts";
import type { Subject } from "./sim/subject.ts";
import { World } from "./sim/world.ts";
import { type Played, play } from "./trace/play.ts";
import { formatSchedule } from "./trace/schedule.ts";
import { tell } from "./trace/story.ts";

export type Verdict = Omit<ModelResult, "model" | "summary" | "fault">;

/** How often to search again after finding that a loop was none. */
const MOST_SEARCHES = 8;
const AUDIT_OF_A_VIOLATION = 32;

/** `onViolation` gets to look at the run that the trace tells. */
export function verdictOn(
  subject: Subject,
  model: Model,
  limits: Limits,
  onViolation?: (world: World, played: Played) => void,
): Verdict {
  const notLoops = new Set<string>();
  for (let searches = 1; ; searches++) {
    const world = new World(subject, model, notLoops);
    const { found, states } = search(world, limits);
    if (found === "bound") {
      return unsettled(
        world,
        states,
        `No violation in the first ${figure(states)} states; raise --max-states.`,
      );
    }
    const { places } = world;
    if (found === "nothing") {
      if (places.audit()) return { ...unsettled(world, states, null), verdict: "verified" };
    } else if (places.audit(AUDIT_OF_A_VIOLATION)) {
      const moves = shortestSchedule(world, found); // which may come upon more loops
      if (places.audit(AUDIT_OF_A_VIOLATION))
        return { ...judge(world, moves, onViolation), states };
    }
    if (searches === MOST_SEARCHES) {
      return unsettled(
        world,
        states,
        "A loop behaves differently on each lap, so the search cannot close.",
      );
    }
  }
}

/** Follows one schedule. That can show a violation, but never verify. */
export function replaySchedule(subject: Subject, model: Model, moves: readonly number[]): Verdict {
  const notLoops = new Set<string>();
  for (let plays = 1; ; plays++) {
    const world = new World(subject, model, notLoops);
    const isLast = (): boolean =>
      plays === MOST_SEARCHES || world.places.audit(AUDIT_OF_A_VIOLATION);
    try {
      const verdict = judge(world, moves);
      if (isLast()) return verdict;
    } catch (error) {
      if (isLast()) throw error;
    }
  }
}

function judge(
  world: World,
  moves: readonly number[],
  onViolation?: (world: World, played: Played) => void,
): Verdict {
  const played = play(world, moves);
  if (played.sentence) onViolation?.(world, played);
  const message =
    played.sentence ?? "This schedule shows no violation, and one schedule verifies nothing.";
  return {
    ...unsettled(world, moves.length + 1, message),
    verdict: played.sentence ? "violation" : "bound-reached",
    schedule: formatSchedule(moves),
    trace: tell(world, played),
  };
}

function unsettled(
  { plan: { processors } }: World,
  states: number,
  message: string | null,
): Verdict {
  const size = { processors: processors.length, calls: processors.flat().length, states };
  return { verdict: "bound-reached", ...size, schedule: null, message, trace: null };
}
