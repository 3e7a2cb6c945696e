// Turns the steps of a schedule into a table that a person can read.
import type { Event, Played } from "./play.ts";
import type { Trace } from "./result.ts";
import { ASLEEP, MASKED, PENDING, type Value } from "./step.ts";
import type { World } from "./world.ts";

const ROW_WIDTH = 60;
const MOST_PHRASES = 8;

export function tell(world: World, { events, fates }: Played): Trace {
  const { processors } = world.plan;
  const rows: Trace["rows"] = [];
  for (const { start, end } of stretches(events)) {
    const { procnum, callIndex, from, returned } = events[start].from;
    const { to } = events[end - 1];
    const phrases = phrasesFor(world, events, start, end);
    if (phrases.length > MOST_PHRASES) phrases.splice(3, phrases.length - 6, "…");
    if (to.returned.length > returned.length) phrases.push(`returns ${to.returned.at(-1)}`);
    else if (from && to.callIndex > callIndex) phrases.push("returns");

    // A call that touches nothing has no step to show it by.
    const previous = events.slice(0, start).findLast((event) => event.from.procnum === procnum);
    const skipped = processors[procnum].slice((previous?.from.callIndex ?? -1) + 1, callIndex);
    rows.push(...skipped.map(({ label }) => ({ procnum, text: `${label}: returns at once` })));

    const isResumed = previous?.from.callIndex === callIndex;
    const { label } = processors[procnum][callIndex];
    const lines = wrap(isResumed ? "" : label, phrases);
    rows.push(...lines.map((text) => ({ procnum, text })));
  }
  for (const { place, text } of fates) {
    const last = rows.findLast((row) => row.procnum === place.procnum);
    const { label } = processors[place.procnum][place.callIndex];
    const hasBegun = events.some(
      ({ from }) => from.procnum === place.procnum && from.callIndex === place.callIndex,
    );
    if (last && last === rows.at(-1) && last.text.endsWith("sleeps")) last.text += " for ever";
    else rows.push({ procnum: place.procnum, text: hasBegun ? text : `${label}: ${text}` });
  }
  return { processors: processors.length, rows };
}

/** The runs of steps that belong to one call and have no context switch in them. */
function stretches(events: readonly Event[]): { start: number; end: number }[] {
  const starts = [...events.keys()].filter((n) => n === 0 || !isSameCall(events[n - 1], events[n]));
  return starts.map((start, n) => ({ start, end: starts[n + 1] ?? events.length }));
}

function isSameCall({ from: a }: Event, { from: b }: Event): boolean {
  return a.procnum === b.procnum && a.callIndex === b.callIndex;
}

/** What matters in a stretch: its signals, its net changes, and the reads that others make stale. */
function phrasesFor(world: World, events: readonly Event[], start: number, end: number): string[] {
  const stretch = events.slice(start, end);
  return stretch.flatMap((event, n) => {
    const { name, kind } = world.label(event.step.cell);
    const isHere = (other: Event): boolean => other.step.cell === event.step.cell;
    const shown = (value: Value): string =>
      `${name} = ${kind === "wait list" ? members(value) : value}`;
    const [earlier, later] = [
      stretch.slice(0, n).filter(isHere),
      stretch.slice(n + 1).filter(isHere),
    ];
    if (kind === "statistic") return [];

    if (event.step.kind === "load") {
      if (later.length > 0) return [];
      const matters = name.startsWith("slot") || goesStale(events, start + n);
      return matters ? [`reads ${shown(event.old)}`] : [];
    }
    if (!isWrite(event)) return signalPhrase(event, name, stretch.slice(n + 1));
    if (later.some(isWrite)) return [];
    const first = earlier[0] ?? event;
    // A write that changes nothing still matters if it rests on what the call saw before a switch.
    const before = events.slice(0, start).findLastIndex((e) => isSameCall(e, event) && isHere(e));
    const isBlind = first === event && before >= 0 && goesStale(events, before);
    if (first.old === event.value && !isBlind) return [];
    if (kind === "lock") return [`${event.value ? "takes" : "releases"} ${name}`];
    return [shown(event.value)];
  });
}

function isWrite({ step }: Event): boolean {
  return step.kind === "store" || step.kind === "exchange" || step.kind === "count";
}

/** Whether another processor changes the cell touched at `at` before that call returns to it. */
function goesStale(events: readonly Event[], at: number): boolean {
  const read = events[at];
  for (const event of events.slice(at + 1)) {
    const isHere = event.step.cell === read.step.cell;
    if (event.from.procnum !== read.from.procnum) {
      if (isHere && event.value !== event.old) return true;
    } else if (isHere || !isSameCall(event, read)) {
      return false;
    }
  }
  return false;
}

function signalPhrase(
  { step, old, value }: Event,
  owner: string,
  rest: readonly Event[],
): string[] {
  const bits = Number(old);
  const follows = (kind: string): boolean => rest.some((event) => event.step.kind === kind);
  if (step.kind === "wake") {
    if (bits & ASLEEP) return [`wakes ${owner}`];
    return [`wakes ${owner} (${bits & MASKED ? "masked: pending" : "not masked: lost"})`];
  }
  if (step.kind === "mask" && !follows("unmask") && !follows("sleep")) return ["masks wake-ups"];
  if (step.kind === "sleep") return ["sleeps"];
  if (step.kind === "resume") return [bits & PENDING ? "wakes up" : "times out"];
  return step.kind === "expire" && value !== old ? [`the time of ${owner} is up`] : [];
}

function members(bits: Value): string {
  const procnums = [...Array(32).keys()].filter((n) => Number(bits) & (1 << n));
  return `{${procnums.map((n) => `P${n}`).join(" ")}}`;
}

/** "label: a, b, c", over as few rows as fit. */
function wrap(label: string, phrases: readonly string[]): string[] {
  if (phrases.length === 0) return [label || "goes on"];
  const lines = [label ? `${label}: ${phrases[0]}` : phrases[0]];
  for (const phrase of phrases.slice(1)) {
    const joined = `${lines.at(-1)}, ${phrase}`;
    if (joined.length <= ROW_WIDTH) lines[lines.length - 1] = joined;
    else lines.push(phrase);
  }
  return lines;
}
