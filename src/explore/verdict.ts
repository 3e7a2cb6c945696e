// One model, from the search to the trace and its diagnosis.
import { figure } from "../base/text.ts";
import type { ModelResult } from "./result.ts";
import { MISTAKES, type MistakeKind } from "./rules/mistakes.ts";
import { type Limits, search } from "./search/search.ts";
import { shortestSchedule } from "./search/shortest.ts";
import type { Model } from "./sim/model.ts";
import type { Subject } from "./sim/subject.ts";
import { World } from "./sim/world.ts";
import { diagnose } from "./trace/diagnosis.ts";
import { type Played, play } from "./trace/play.ts";
import { formatSchedule } from "./trace/schedule.ts";
import { tell } from "./trace/story.ts";

export type Verdict = Omit<ModelResult, "model" | "summary" | "fault"> & { kind?: MistakeKind };

export interface Explored {
  readonly verdict: Verdict;
  /** The bound that was reached, if one was. */
  readonly bound?: "too many states" | "out of time" | "changing loop";
  /** The run that the trace tells. */
  readonly run?: { readonly world: World; readonly played: Played };
}

/** How often to search again after finding that a loop was none. */
const MOST_SEARCHES = 8;
const AUDIT_OF_A_VIOLATION = 32;
/** Where there is a deadline, the trace gets at most this long to be made short. */
const SHORTENING_MS = 10_000;

export function exploreModel(subject: Subject, model: Model, limits: Limits): Explored {
  const notLoops = new Set<string>();
  for (let searches = 1; ; searches++) {
    const world = new World(subject, model, notLoops);
    const searched = search(world, limits);
    const { found, states } = searched;
    const { places } = world;
    if (found === "too many states" || found === "out of time") {
      const advice = found === "out of time" ? "time is up" : "raise --max-states";
      const message = `No violation in the first ${figure(states)} states; ${advice}.`;
      return { verdict: unsettled(world, states, message), bound: found };
    }
    if (found === "nothing") {
      if (places.audit())
        return { verdict: { ...unsettled(world, states, null), verdict: "verified" } };
    } else if (places.audit(AUDIT_OF_A_VIOLATION)) {
      const deadline =
        limits.deadline && Math.min(limits.deadline, performance.now() + SHORTENING_MS);
      const moves = shortestSchedule(world, searched, { ...limits, deadline });
      // Looking for that schedule may have come upon more loops.
      if (places.audit(AUDIT_OF_A_VIOLATION)) return judge(world, moves, states);
    }
    if (searches === MOST_SEARCHES) {
      const message = "A loop behaves differently in each round, so the search cannot close.";
      return { verdict: unsettled(world, states, message), bound: "changing loop" };
    }
  }
}

/** Follows one schedule. That can show a violation, but never verify. */
export function replaySchedule(subject: Subject, model: Model, moves: readonly number[]): Explored {
  const notLoops = new Set<string>();
  for (let plays = 1; ; plays++) {
    const world = new World(subject, model, notLoops);
    const isLast = (): boolean =>
      plays === MOST_SEARCHES || world.places.audit(AUDIT_OF_A_VIOLATION);
    try {
      const explored = judge(world, moves, moves.length + 1);
      if (isLast()) return explored;
    } catch (error) {
      if (isLast()) throw error;
    }
  }
}

function judge(world: World, moves: readonly number[], states: number): Explored {
  const played = play(world, moves);
  const harmless = "This schedule shows no violation, and one schedule verifies nothing.";
  const told = {
    ...unsettled(world, states, harmless),
    schedule: formatSchedule(moves),
    trace: tell(world, played),
  };
  if (!played.sentence) return { verdict: told };
  const { kind, message, site } = diagnose(world, played);
  const mistake = { kind, message, rule: MISTAKES[kind].rule, file: site?.file, line: site?.line };
  return { verdict: { ...told, ...mistake, verdict: "violation" }, run: { world, played } };
}

function unsettled(
  { plan: { processors } }: World,
  states: number,
  message: string | null,
): Verdict {
  const size = { processors: processors.length, calls: processors.flat().length, states };
  return { verdict: "bound-reached", ...size, schedule: null, message, trace: null };
}
