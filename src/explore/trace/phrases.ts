// Which steps of a schedule are worth a reader's attention, and in what words.
import { showValue } from "../sim/model.ts";
import { ASLEEP, MASKED, PENDING, resultOf, UPDATES } from "../sim/step.ts";
import type { Site } from "../sim/subject.ts";
import type { World } from "../sim/world.ts";
import type { Event } from "./play.ts";

const LONGEST_PRINT = 80;

/** Steps of one call with no context switch between them. */
export type Stretch = readonly Event[];

export interface Phrase {
  readonly event: Event;
  readonly text: string;
  /** Unless given, it is the step's. */
  readonly site?: Site;
}

export function isSameCall({ from: a }: Event, { from: b }: Event): boolean {
  return a.procnum === b.procnum && a.callIndex === b.callIndex;
}

export function isWrite({ step }: Event): boolean {
  return step.kind === "store" || UPDATES.has(step.kind);
}

/**
 * For each step after which another processor changes the cell before the call comes back to it:
 * the step that does so. `blind` has the steps with which the call then does come back.
 */
export function staleness(events: readonly Event[]): {
  stale: Map<Event, Event>;
  blind: Set<Event>;
} {
  const [stale, blind] = [new Map<Event, Event>(), new Set<Event>()];
  const latest = new Map<number, Event[]>(); // by cell, then by processor
  const current: Event[] = [];
  for (const event of events) {
    const { procnum } = event.from;
    const touches = latest.getOrInsert(event.step.cell, []);
    current[procnum] = event;
    touches.forEach((touch, other) => {
      if (!isSameCall(touch, current[other])) return;
      if (other === procnum && stale.has(touch)) blind.add(event);
      if (other !== procnum && event.value !== event.old && !stale.has(touch))
        stale.set(touch, event);
    });
    touches[procnum] = event;
  }
  return { stale, blind };
}

/** The function returned gives a stretch's signals, net changes and printing, and its reads that go stale. */
export function phraser(world: World, events: readonly Event[]): (stretch: Stretch) => Phrase[] {
  const { stale, blind } = staleness(events);
  const locks = new Set(
    events.filter(({ step }) => step.kind === "exchange").map(({ step }) => step.cell),
  );

  function textOf(event: Event, onCell: Stretch, stretch: Stretch): string | undefined {
    const { name, kind, show = showValue } = world.label(event.step.cell);
    if (kind === "hidden") return undefined;
    if (event.step.kind === "load") {
      const matters = event === onCell.at(-1) && (kind === "word" || stale.has(event));
      return matters ? `reads ${name} = ${show(event.old)}` : undefined;
    }
    if (!isWrite(event)) return signalText(event, name, stretch);
    if (event !== onCell.findLast(isWrite)) return undefined;
    // A write that changes nothing still matters if it rests on what the call saw before a switch.
    if (onCell[0].old === event.value && !(onCell[0] === event && blind.has(event)))
      return undefined;
    if (kind === "lock" || locks.has(event.step.cell))
      return `${event.value ? "acquires" : "releases"} ${name}`;
    return `writes ${name} = ${show(event.value)}`;
  }

  return (stretch) => {
    const byCell = Map.groupBy(stretch, ({ step }) => step.cell);
    return stretch.flatMap((event) => {
      const text = textOf(event, byCell.get(event.step.cell) as Stretch, stretch);
      const printed = world.printedAround(event.from, resultOf(event.step, event.old));
      const prints = (isAfter: boolean): Phrase[] =>
        printed
          .filter((one) => one.isAfter === isAfter)
          .map(({ text, site }) => ({
            event,
            site,
            text: `prints ${JSON.stringify(text.trim().slice(0, LONGEST_PRINT))}`,
          }));
      return [...prints(false), ...(text ? [{ event, text }] : []), ...prints(true)];
    });
  };
}

function signalText(event: Event, owner: string, stretch: Stretch): string | undefined {
  const { step, old, value } = event;
  const bits = Number(old);
  switch (step.kind) {
    case "wake":
      if (bits & ASLEEP) return `wakes ${owner}`;
      return `wakes ${owner} (${bits & MASKED ? "masked: pending" : "not masked: lost"})`;
    case "mask": {
      const rest = stretch.slice(stretch.indexOf(event));
      return rest.some(({ step }) => step.kind === "unmask" || step.kind === "sleep")
        ? undefined
        : "masks wake-ups";
    }
    case "sleep":
      return "sleeps";
    case "resume":
      return bits & PENDING ? "wakes up" : "times out";
    case "expire":
      return value === old ? undefined : `the time of ${owner} is up`;
    case "signal":
    case "signedSignal":
      return `sends SIGUSR1 to ${owner}`;
    case "look":
      return owner === `P${event.from.procnum}`
        ? undefined
        : `finds ${owner} ${bits & PENDING ? "woken" : "not woken"}`;
    case "poll":
      return bits & PENDING ? "gets SIGUSR1 while awake" : undefined;
  }
}
