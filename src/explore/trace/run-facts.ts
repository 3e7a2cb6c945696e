// Questions about the run of a trace, which the diagnoses ask.
import { codeOf, loopAround } from "../../base/code.ts";
import type { MistakeKind } from "../rules/mistakes.ts";
import type { Place } from "../sim/places.ts";
import type { Operation, Site } from "../sim/subject.ts";
import type { World } from "../sim/world.ts";
import { isSameCall, isWrite, staleness } from "./phrases.ts";
import type { Event, Played } from "./play.ts";

/** A mistake that the run shows, in a sentence, with the line to change. */
export interface Cause {
  readonly kind: MistakeKind;
  readonly sentence: string;
  readonly site: Site | undefined;
}

export const BLOCKING: readonly (Operation | undefined)[] = [
  "wait",
  "timedWait",
  "sleep",
  "read",
  "write",
  "readMany",
  "writeMany",
];

export class RunFacts {
  readonly events: readonly Event[];
  /** For a step whose cell another processor then changes: the step that does so. */
  readonly stale: Map<Event, Event>;
  /** The steps of each call, in the order in which the calls began. */
  readonly calls: readonly (readonly Event[])[];
  private readonly locks: ReadonlySet<number>;

  constructor(
    readonly world: World,
    readonly played: Played,
  ) {
    const { events } = played;
    this.events = events;
    this.stale = staleness(events).stale;
    this.calls = [...Map.groupBy(events, ({ from }) => from.start).values()];
    const atomic = events.filter(({ step }) => step.kind === "exchange" || step.kind === "compare");
    this.locks = new Set(atomic.map(({ step }) => step.cell));
  }

  /** The steps of the call that a place is in. */
  stepsOf({ start }: Place): Event[] {
    return this.events.filter(({ from }) => from.start === start);
  }

  /** Those of its steps that come after it last woke. */
  lastLapOf(place: Place): Event[] {
    const steps = this.stepsOf(place);
    return steps.slice(steps.findLastIndex(({ step }) => step.kind === "resume") + 1);
  }

  /** The steps of the whole run between two, or after one. */
  between(first: Event | undefined, last?: Event): Event[] {
    const { events } = this;
    return events.slice(events.indexOf(first as Event) + 1, last && events.indexOf(last));
  }

  isBefore(a: Event, b: Event): boolean {
    return this.events.indexOf(a) < this.events.indexOf(b);
  }

  hasReturned(steps: readonly Event[]): boolean {
    const { from, to } = steps[steps.length - 1];
    return to.callIndex > from.callIndex;
  }

  /** Whether the step is on a cell that a trace shows, and that is no lock. */
  isOnData({ step }: Event): boolean {
    const { kind } = this.world.label(step.cell);
    const isAccess = ["load", "store", "add", "and", "or", "xor"].includes(step.kind);
    return isAccess && kind !== "hidden" && kind !== "lock" && !this.locks.has(step.cell);
  }

  readsData(event: Event): boolean {
    return this.isOnData(event) && !isWrite(event);
  }

  changesData(event: Event): boolean {
    return this.isOnData(event) && event.value !== event.old;
  }

  /** Whom the step signals, if anybody. */
  targetOf({ step }: Event): number | undefined {
    const isSignal = step.kind === "wake" || step.kind === "signal" || step.kind === "signedSignal";
    return isSignal ? this.world.ownerOf(step.cell) : undefined;
  }

  /** Whether the call had read the cell before this step. */
  hadRead(event: Event): boolean {
    return this.between(undefined, event).some(
      (other) => isSameCall(other, event) && other.step.cell === event.step.cell && !isWrite(other),
    );
  }

  operationAt(place: Place): Operation | undefined {
    return this.world.structs.operationOf(this.nameAt(place));
  }

  nameAt(place: Place): string {
    return this.world.callAt(place).name;
  }

  homeOf({ from }: Event): Site | undefined {
    return this.world.structs.source.home(this.nameAt(from));
  }

  /** The line by which a call returned. Our own code takes no step there, so the next `return` is given. */
  exitOf(last: Event): Site | undefined {
    const { structs } = this.world;
    const [outermost] = this.framesOf(last.from);
    if (!outermost) return this.siteOf(last);
    const lines = codeOf(structs.source.textOf(outermost.file)).split("\n");
    const at = lines.findIndex((line, n) => n + 1 >= outermost.line && /\breturn\b|^\}/.test(line));
    return /\breturn\b/.test(lines[at] ?? "")
      ? structs.source.siteOf(outermost.file, at + 1)
      : outermost;
  }

  siteOf({ from }: Event): Site | undefined {
    return this.world.siteOf(from);
  }

  framesOf(place: Place): Site[] {
    return this.world.ask(place, () => this.world.structs.frames()) ?? [];
  }

  /** The head of the innermost loop that is around the steps at all these places. */
  loopAround(places: readonly Place[]): Site | undefined {
    const { structs } = this.world;
    const stacks = places.map((place) => this.framesOf(place)).filter(({ length }) => length > 0);
    if (stacks.length === 0) return undefined;
    const differs = stacks[0].findIndex((site, n) =>
      stacks.some((other) => !Bun.deepEquals(other[n], site)),
    );
    for (let depth = differs < 0 ? stacks[0].length - 1 : differs; depth >= 0; depth--) {
      const { file } = stacks[0][depth];
      const lines = stacks.flatMap((frames) =>
        frames[depth]?.file === file ? frames[depth].line : [],
      );
      const line = loopAround(structs.source.textOf(file), lines);
      if (line) return structs.source.siteOf(file, line);
    }
  }

  /** Like "P1's sem_inc". */
  who({ from }: Event): string {
    return `P${from.procnum}'s ${this.nameAt(from)}`;
  }

  cellOf({ step }: Event): string {
    return this.world.label(step.cell).name;
  }

  where(event: Event): string {
    const site = this.siteOf(event);
    return site ? `${site.file}:${site.line}` : "an unknown line";
  }
}
