// Turns the steps of a schedule into a table that a person can read, a row for each source line.

import { showValue } from "../sim/model.ts";
import type { Place } from "../sim/places.ts";
import type { Site } from "../sim/subject.ts";
import type { World } from "../sim/world.ts";
import { isSameCall, phraser, type Stretch } from "./phrases.ts";
import type { Event, Played } from "./play.ts";
import type { Trace } from "./table.ts";

const MOST_PHRASES = 8;
const [RETURNS, RETURNS_AT_ONCE] = ["returns", "returns at once"];

export function tell(world: World, { events, fates, failed }: Played): Trace {
  const rows: Trace["rows"] = [];
  const phrasesOf = phraser(world, events);
  /** By processor: the last call that has a row, and that row's line. */
  const told: { callIndex: number; site?: Site }[] = world.programs.map(() => ({ callIndex: -1 }));

  function add(
    { procnum, callIndex }: Pick<Place, "procnum" | "callIndex">,
    text: string,
    at?: Site,
  ): void {
    const calls = world.programs[procnum];
    // A call that touches nothing has no step to show it by.
    if (callIndex > told[procnum].callIndex + 1)
      add({ procnum, callIndex: callIndex - 1 }, RETURNS_AT_ONCE);
    const { name, label } = calls[callIndex];
    const isNewCall = callIndex > told[procnum].callIndex;
    const site = at ?? world.structs.source.home(name);
    const last = rows.at(-1);
    const isSameRow =
      last?.procnum === procnum && last.line === site?.line && last.file === site?.file;
    if (isSameRow && !isNewCall) last.text += `, ${text}`;
    // The return of one of the model's own calls gets no row.
    else if (site || (text !== RETURNS && text !== RETURNS_AT_ONCE))
      rows.push({ procnum, text: isNewCall ? `${label}: ${text}` : text, ...site });
    told[procnum] = { callIndex, site };
  }

  for (const stretch of stretches(events)) {
    const { from } = stretch[0];
    const final = stretch[stretch.length - 1];
    const phrases = phrasesOf(stretch);
    if (phrases.length > MOST_PHRASES)
      phrases.splice(3, phrases.length - 6, { ...phrases[2], text: "…" });
    for (const { event, text, site } of phrases) add(from, text, site ?? world.siteOf(event.from));

    let ending = from.from && final.to.callIndex > from.callIndex ? RETURNS : "";
    if (final.to.returned.length > from.returned.length)
      ending = `returns ${showValue(final.to.returned.at(-1))}`;
    if (phrases.length > 0 && ending) add(from, ending, told[from.procnum].site);
    const isToldBelow = final.to === failed || fates.some(({ place }) => place === final.to);
    if (phrases.length > 0 || (isToldBelow && !ending)) continue;
    const isOver = final.to.callIndex > from.callIndex;
    add(from, ending || (isOver ? RETURNS : "goes on"), world.siteOf(final.from));
  }
  // A section that admits no more has said so in its own row.
  if (failed && failed.failure?.kind !== "too-many-inside")
    add(failed, "goes wrong here", world.siteOf(failed));
  for (const { place, kind, text } of fates) {
    const last = events.at(-1);
    const hasJustSlept =
      last?.to === place && last.step.kind === "sleep" && rows.at(-1)?.procnum === place.procnum;
    if (kind === "sleeps" && hasJustSlept) rows[rows.length - 1].text += " for ever";
    else add(place, text, world.siteOf(place));
  }
  return { processors: world.count, rows };
}

function stretches(events: readonly Event[]): Stretch[] {
  const starts = [...events.keys()].filter((n) => n === 0 || !isSameCall(events[n - 1], events[n]));
  return starts.map((start, n) => events.slice(start, starts[n + 1]));
}
