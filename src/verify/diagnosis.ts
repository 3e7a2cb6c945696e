// Why the run of a trace went wrong, and which line is to blame.

import type { Site } from "../explore/sim/subject.ts";
import type { World } from "../explore/sim/world.ts";
import { isSameCall, isWrite, staleness } from "../explore/trace/phrases.ts";
import type { Event, Fate, Played } from "../explore/trace/play.ts";

export interface Diagnosis {
  /** A sentence to follow the symptom, or "" if that says it all. */
  readonly cause: string;
  readonly site: Site | undefined;
}

/** `wakers` names the operations whose job it is to wake a sleeper. */
export function diagnose(world: World, played: Played, wakers: readonly string[]): Diagnosis {
  const { events, fates, failed } = played;
  const story = new Story(world, events);
  const crash = failed && world.siteOf(failed);
  if (crash) return { cause: "", site: crash };
  const spinner = fates.find(({ text }) => text.startsWith("spins"));
  const sleepers = fates.filter(({ text }) => text.startsWith("sleeps"));
  const [explained] = [
    spinner && story.lockKept(spinner),
    ...sleepers.map((sleeper) => story.wakeupLost(sleeper)),
    story.updateLost(),
    ...sleepers.map((sleeper) => story.neverSignalled(sleeper, wakers)),
  ].filter(Boolean);
  const last = (fates[0]?.place && world.siteOf(fates[0].place)) ?? story.lastSite();
  return explained ?? { cause: "", site: last };
}

class Story {
  private readonly stale: Map<Event, Event>;

  constructor(
    private readonly world: World,
    private readonly events: readonly Event[],
  ) {
    this.stale = staleness(events).stale;
  }

  lockKept({ place }: Fate): Diagnosis | undefined {
    const cell = place.step?.cell;
    const taking = this.events.findLast(
      ({ step, old, value }) => step.cell === cell && !old && value,
    );
    if (!taking) return undefined;
    const holder = this.events.findLast(({ from }) => from.procnum === taking.from.procnum)?.to;
    let how = "never releases it";
    if (holder?.step?.kind === "resume") how = "goes to sleep holding it";
    if (holder && holder.callIndex !== taking.from.callIndex) how = "returns without releasing it";
    return this.at(
      taking,
      `${this.who(taking)} takes ${this.name(taking)} at ${this.where(taking)}, and ${how}.`,
    );
  }

  wakeupLost({ place }: Fate): Diagnosis | undefined {
    const site = this.world.siteOf(place);
    if (place.step?.value === 0) {
      return {
        site,
        cause: "It sleeps with SIGUSR1 blocked or ignored, so no signal can wake it.",
      };
    }
    const own = this.events.filter(({ from }) => from.start === place.start);
    const early = own.findLast(({ step, old }) => step.kind === "poll" && old);
    const looksAgain =
      early &&
      own
        .slice(own.indexOf(early))
        .some(({ step }) => step.kind === "exchange" || step.kind === "resume");
    if (!early || looksAgain) return undefined;
    return {
      site,
      cause:
        "SIGUSR1 is not blocked between the unlock and sigsuspend, so a wake-up that comes just before the sleep is lost.",
    };
  }

  neverSignalled({ place }: Fate, wakers: readonly string[]): Diagnosis | undefined {
    const { events } = this;
    const own = events.filter(({ from }) => from.start === place.start);
    const since = own.findLastIndex(({ step }) => step.kind === "resume") + 1;
    const lap = own.slice(since);
    const joins = lap.filter(
      (event) =>
        this.isShown(event) &&
        event.step.kind === "store" &&
        event.value &&
        event.value !== event.old,
    );
    const lastJoin = events.indexOf(joins.at(-1) as Event);

    const test = lap.find(
      (event) =>
        event.step.kind === "load" &&
        this.stale.has(event) &&
        events.indexOf(this.stale.get(event) as Event) < lastJoin,
    );
    if (test) {
      const [change, join] = [this.stale.get(test) as Event, joins.at(-1) as Event];
      return this.at(
        join,
        `Its test of ${this.name(test)} (${this.where(test)}) and its joining the wait list (${this.where(join)}) are not one step: ${this.who(change)} falls between them and finds nobody to wake.`,
      );
    }
    for (const join of joins.toReversed()) {
      const spoiler = this.stale.get(join);
      const signals =
        spoiler &&
        events.some((event) => isSameCall(event, spoiler) && event.step.kind === "signal");
      // A count of waiters that only goes up has lost nobody.
      const isLoss = spoiler && (this.name(join).endsWith("]") || spoiler.value < spoiler.old);
      if (isLoss && !signals)
        return this.at(
          spoiler,
          `${this.who(spoiler)} overwrites ${this.name(join)} at ${this.where(spoiler)}, which takes P${place.procnum} off the wait list without waking it.`,
        );
    }
    const waker = events
      .slice(events.indexOf(lap.at(-1) as Event) + 1)
      .findLast((event) => wakers.includes(this.label(event)));
    if (!waker) return undefined;
    const kill = events.findLast(
      (event) => event.step.kind === "signal" && this.label(event) === this.label(waker),
    );
    const site =
      (kill && this.world.siteOf(kill.from)) ?? this.world.structs.home(this.label(waker));
    return { site, cause: `${this.who(waker)} runs while it sleeps, and does not signal it.` };
  }

  /** A call writes a cell on the strength of a read that another has since made stale. */
  updateLost(): Diagnosis | undefined {
    for (const [read, change] of this.stale) {
      if (read.step.kind !== "load" || !this.isShown(read)) continue;
      const rest = this.events
        .slice(this.events.indexOf(change))
        .filter((event) => isSameCall(event, read));
      const write = rest.find(
        (event) => event.step.cell === read.step.cell && event.step.kind === "store",
      );
      const isRelocked = rest
        .slice(0, rest.indexOf(write as Event))
        .some(({ step }) => step.kind === "exchange" || step.kind === "resume");
      if (!write || isRelocked) continue;
      return this.at(
        read,
        `${this.who(read)} reads ${this.name(read)} at ${this.where(read)} and then writes it, and no lock keeps ${this.who(change)} from changing it in between.`,
      );
    }
  }

  /** The last line of the solution that changed anything. */
  lastSite(): Site | undefined {
    const inSolution = this.events.filter((event) => this.world.structs.home(this.label(event)));
    const word = inSolution.findLast(
      (event) => isWrite(event) && this.world.label(event.step.cell).kind === "word",
    );
    const last = word ?? inSolution.findLast((event) => this.isShown(event)) ?? inSolution.at(-1);
    return (
      last && (word ? this.world.siteOf(word.from) : this.world.structs.home(this.label(last)))
    );
  }

  private at(event: Event, cause: string): Diagnosis {
    return { cause, site: this.world.siteOf(event.from) };
  }

  private isShown({ step }: Event): boolean {
    return this.world.label(step.cell).kind !== "hidden";
  }

  private label({ from }: Event): string {
    return this.world.callAt(from).label.replace(/\(.*/, "");
  }

  private who(event: Event): string {
    return `P${event.from.procnum}'s ${this.label(event)}`;
  }

  private name({ step }: Event): string {
    return this.world.label(step.cell).name;
  }

  private where({ from }: Event): string {
    const site = this.world.siteOf(from);
    return site ? `${site.file}:${site.line}` : "an unknown line";
  }
}
