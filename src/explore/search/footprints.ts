// What a stride has touched, and which accesses have turned out to race.
import type { Step } from "../sim/step.ts";

/** All steps of one kind on one cell under the same locks. */
export interface Access {
  readonly cell: number;
  readonly kind: Step["kind"];
  /** A bit for each lock held. */
  readonly held: number;
  /** Another processor can get at the cell just before it, so a stride must stop there. */
  races: boolean;
}

/** A stride's accesses, last first. Strides that begin alike share that part. */
export interface Footprint {
  readonly id: number;
  readonly access: Access;
  /** The stride's earlier accesses. Undefined at its first, where the search may switch anyway. */
  readonly before: Footprint | undefined;
  readonly next: Map<Access, Footprint>;
  /** By id: the footprints that this one has been checked against for races. */
  readonly compared: boolean[];
}

/** Two steps of one of these kinds have the same effect in either order. */
const COMMUTING: ReadonlySet<Step["kind"]> = new Set(["load", "look", "clock", "wake", "signal"]);

export class Footprints {
  private readonly accesses: Access[][] = []; // by cell
  private readonly roots = new Map<Access, Footprint>();
  /** By id. */
  readonly all: Footprint[] = [];

  access({ cell, kind }: Step, held: number): Access {
    this.accesses[cell] ??= [];
    const known = this.accesses[cell];
    for (const access of known) if (access.kind === kind && access.held === held) return access;
    known.push({ cell, kind, held, races: false });
    return known[known.length - 1];
  }

  isWritten(cell: number): boolean {
    return this.accesses[cell]?.some(({ kind }) => kind !== "load") ?? false;
  }

  extend(before: Footprint | undefined, access: Access): Footprint {
    const next = before?.next ?? this.roots;
    let footprint = next.get(access);
    if (!footprint) {
      footprint = { id: this.all.length, access, before, next: new Map(), compared: [] };
      next.set(access, footprint);
      this.all.push(footprint);
    }
    return footprint;
  }

  /**
   * `resting` is a stride that has been taken, and `moving` is another processor's. Marks as a race
   * each access of `resting`, after its first, that `moving` conflicts with. Returns whether one did.
   */
  findRaces(resting: Footprint, moving: Footprint): boolean {
    if (moving.compared[resting.id]) return false;
    moving.compared[resting.id] = true;
    let found = false;
    for (let a = resting; a.before; a = a.before) {
      for (let b: Footprint | undefined = moving; b; b = b.before) {
        if (!conflict(a.access, b.access)) continue;
        a.access.races = found = true;
      }
    }
    return found;
  }
}

function conflict(a: Access, b: Access): boolean {
  const commute = a.kind === b.kind && COMMUTING.has(a.kind);
  return a.cell === b.cell && !commute && (a.held & b.held) === 0;
}
