// Places the answer's structs in a region, and checks that each is laid out soundly.
import type { Region } from "../../api.d.ts";
import { figure } from "../../base/text.ts";
import { messageOf } from "../../machine/check.ts";
import { fieldsOf } from "../../machine/layout.ts";
import { ALIGNMENT, aligned, attachRegion } from "../../machine/region.ts";
import { pulsing } from "../sim/sim-machine.ts";
import { Undecided, Violation } from "../sim/subject.ts";
import { hooks, type Phase } from "./hooks.ts";
import type { Layer } from "./lines.ts";
import type { Answer } from "./load.ts";
import { AnswerMachine, ASLEEP, type MachineOptions } from "./machine.ts";
import type { View } from "./views.ts";

/** A struct of each layer: the exports that give its size and its view. */
const STRUCTS = {
  lock: { size: "SPINLOCK_BYTES", at: "spinlockAt" },
  sem: { size: "SEM_BYTES", at: "semAt" },
  fifo: { size: "fifoBytes", at: "fifoAt" },
} as const;

/** Runs code of the answer's outside the search. What it throws becomes a mistake with a line. */
export function runOutside<T>(phase: Phase, name: string, code: () => T, layer?: Layer): T {
  Object.assign(hooks, { phase, idleRounds: 0, thrown: undefined });
  hooks.loops.beginCall();
  try {
    const value = pulsing(code);
    if (hooks.thrown) throw hooks.thrown;
    return value;
  } catch (caught) {
    const error = hooks.thrown ?? caught;
    if (
      error === ASLEEP ||
      error instanceof Undecided ||
      (error instanceof Violation && error.site)
    )
      throw error;
    const site =
      (layer && error instanceof Error
        ? hooks.lines.siteIn(layer, error)
        : hooks.lines.site(error)) ?? hooks.lines.home(name);
    if (error instanceof Violation) throw new Violation(error.message, error.kind, site);
    throw new Violation(`${name} throws: ${messageOf(error)}.`, "crash", site);
  }
}

export function bytesOf(answer: Answer, layer: Layer, capacity?: number): number {
  if (layer !== "fifo") return answer[STRUCTS[layer].size];
  const bytes = runOutside("init", "fifoBytes", () => answer.fifoBytes(capacity as number));
  if (Number.isInteger(bytes) && bytes > 0) return bytes;
  throw new Violation(
    `fifoBytes returns ${bytes}, which is no size.`,
    "outside-struct",
    hooks.lines.home("fifoBytes"),
  );
}

/** One region on one machine. */
export class Placement {
  readonly machine: AnswerMachine;
  readonly region: Region;
  /** The first struct is not at 0, so that a view which ignores its offset shows. */
  private used = ALIGNMENT;

  constructor(options: MachineOptions) {
    this.machine = new AnswerMachine(options);
    this.region = attachRegion("workers", this.machine.buffer as ArrayBuffer, this.machine);
    hooks.host = this.machine;
  }

  claim(bytes: number): { start: number; end: number } {
    const start = this.used;
    this.used += aligned(bytes);
    return { start, end: start + bytes };
  }

  /** From now on, messages and traces call the struct's members by their names. */
  name(struct: unknown, name: string): void {
    this.machine.fields.push(...fieldsOf(struct ?? {}, name));
  }

  /** Makes a view of a struct. `isForSearch`: the explorer's processors are to use it. */
  attach<S>(
    layer: Layer,
    at: (region: Region, offset: number) => S,
    { start, end }: { start: number; end: number },
    isForSearch = false,
    onView?: (view: View) => void,
  ): S {
    this.machine.attaching = { end, onView };
    hooks.isForSearch = isForSearch;
    const struct = runOutside("attach", STRUCTS[layer].at, () => at(this.region, start), layer);
    this.machine.attaching = undefined;
    hooks.endAttaching(struct, this.machine);
    return struct;
  }
}

/** Throws a `Violation` for the first member that is misaligned, outside its struct, or on another. */
export function checkLayout(answer: Answer): void {
  for (const layer of ["lock", "sem", "fifo"] as const) {
    const bytes = bytesOf(answer, layer);
    const regionBytes = aligned(2 * bytes + 2 ** 16);
    const placement = new Placement({ bytes: regionBytes });
    const place = placement.claim(bytes);
    const made: { view: View; where: Error }[] = [];
    const at = answer[STRUCTS[layer].at] as (region: Region, offset: number) => object;
    const struct = placement.attach(layer, at, place, false, (view) =>
      made.push({ view, where: new Error("view") }),
    );

    const fields = fieldsOf(struct ?? {}, layer);
    const members = made.map(({ view, where }) => {
      // A buffer's view may run to the region's end. Its indexes are checked as they are used.
      const end = view.offset + view.length * view.size;
      const isOpen = end + view.size > regionBytes;
      const name = fields.find((field) => field.view === view.array)?.name;
      return {
        name,
        where,
        start: view.offset,
        end: isOpen ? view.offset + view.size : end,
        isOpen,
      };
    });
    for (const [n, { name, where, start, end, isOpen }] of members.entries()) {
      const mistake = (kind: Violation["kind"], message: string): Violation =>
        new Violation(`${name ?? "A view"} ${message}.`, kind, hooks.lines.siteIn(layer, where));
      // A view of the whole region, from which others are cut, is no member.
      if (isOpen && start === 0) continue;
      if (start < place.start)
        throw mistake("outside-struct", "begins before its struct: add the struct's offset");
      if (end > place.end) {
        const size = `${STRUCTS[layer].size} gives the struct only ${figure(bytes)}`;
        throw mistake("outside-struct", `ends at byte ${figure(end - place.start)}, and ${size}`);
      }
      const other = members
        .slice(0, n)
        .find((one) => one.name && one.start < end && start < one.end);
      if (name && other)
        throw mistake(
          "members-overlap",
          `overlaps ${other.name}, at byte ${figure(Math.max(start, other.start) - place.start)} of the struct`,
        );
    }
  }
}
