// The partial-order reduction. While P0 holds a lock and changes what only the lock's holder touches,
// it makes no difference when P1 runs. So the search takes such a row of steps at once, as a stride,
// and switches processors only between strides.
//
// To find the strides it makes two guesses, and checks both as it goes:
//   1. An access races with nobody. The check: when P0 has just finished a stride, no stride of
//      another processor may conflict with its later steps. In a real run P0 might have been
//      interrupted after the first step, with the others still to come.
//   2. A cell that is exchanged is a lock. The check: only the processor that set it clears it,
//      nothing else touches it, and one that finds it set just tries again. Then two accesses under
//      that lock cannot race, and nobody can tell if the release comes early.
//
// No wrong guess can hide. Take the first point in some interleaving at which a guess fails. Up to
// there the guesses hold, so the search gets there too, and its check fails. That guess is then
// dropped, and the search starts again.

import type { Place } from "../sim/places.ts";
import { effectOf, MASKED, type Step } from "../sim/step.ts";
import type { State, World } from "../sim/world.ts";
import { type Footprint, Footprints } from "./footprints.ts";

const LONGEST_STRIDE = 1000;
const MOST_LOCKS = 31;
const NO_LOCK = 0;
/** The cache of recent strides has 2 ** RECENT_BITS slots, each of RECENT_WIDTH numbers. */
const RECENT_BITS = 16;
const RECENT_WIDTH = 5;

/** What is known of a place at which a stride has ended. */
interface Rest {
  readonly held: number;
  readonly footprints: Footprint[];
  /** The number of the last state from which a stride added a further footprint, or -1. */
  grownAt: number;
}

export class Strides {
  /** A guess has proved wrong since `reset`, so the search must start again. */
  isStale = false;
  private readonly footprints = new Footprints();
  /** By cell: its bit if it is taken for a lock. */
  private readonly lockBits: number[] = [];
  private locks = 0;
  /** By the id of the place. */
  private rests: (Rest | undefined)[] = [];
  private readonly retries: boolean[] = [];
  /** By cell: the locks whose retries read it. */
  private readonly readInRetry: number[] = [];

  /** Recent strides, by a hash: the place and the memory before, those after, and the footprint. */
  private readonly recent = new Int32Array(RECENT_WIDTH << RECENT_BITS);

  constructor(private readonly world: World) {}

  /** Begins a new search, with all that the earlier ones have learnt. */
  reset(): void {
    this.isStale = false;
    this.rests = [];
    this.recent.fill(-1);
    for (const id of this.world.start.subarray(0, -1)) {
      this.rests[id] = { held: 0, footprints: [], grownAt: -1 };
    }
  }

  /** As `World.move`, for a whole stride from the state numbered `at`. */
  move(state: State, procnum: number, into: State, at: number): boolean {
    const { world, recent } = this;
    const { count } = world;
    const [place, memory] = [state[procnum], state[count]];
    if (!world.place(state, procnum).step || !world.hasStarted(state, procnum)) return false;
    // A stride depends only on its processor's place and on memory, and many states share those.
    const slot =
      RECENT_WIDTH *
      (Math.imul(memory ^ Math.imul(place, 0x85ebca6b), 0x9e3779b1) >>> (32 - RECENT_BITS));
    for (let n = 0; n <= count; n++) into[n] = state[n];
    if (recent[slot] !== place || recent[slot + 1] !== memory) {
      recent[slot + 4] = this.stride(into, procnum, at).id;
      recent[slot] = place;
      recent[slot + 1] = memory;
      recent[slot + 2] = into[procnum];
      recent[slot + 3] = into[count];
    }
    into[procnum] = recent[slot + 2];
    into[count] = recent[slot + 3];
    // A blocked processor is checked too: it might have been free in the middle of another's stride.
    this.checkRaces(state, procnum, this.footprints.all[recent[slot + 4]]);
    return into[procnum] !== place || into[count] !== memory;
  }

  /** Whether the state numbered `at` was left before all its processors' footprints were known. */
  needsSecondLook(state: State, at: number): boolean {
    for (let n = 0; n < this.world.count; n++) {
      if ((this.rests[state[n]]?.grownAt ?? -1) >= at) return true;
    }
    return false;
  }

  /** Takes the steps of a stride in `state`, and returns what they have touched. */
  private stride(state: State, procnum: number, at: number): Footprint {
    const { world, footprints } = this;
    let place = world.place(state, procnum);
    const first = place.step as Step;
    let held = this.rests[place.id]?.held ?? 0;
    let footprint = footprints.extend(undefined, footprints.access(first, held));
    held = this.heldAfter(place, first, state, held);
    if (!world.move(state, procnum, state)) return footprint;

    for (let length = 1; ; length++) {
      place = world.place(state, procnum);
      const { step } = place;
      if (!step || step.kind === "exchange" || step.kind === "resume") break;
      const access = footprints.access(step, held);
      if (length === LONGEST_STRIDE) access.races = this.isStale = true; // it may be a loop
      if (access.races) break;
      // Masked, a sleep has the same effect before a wake-up as after it.
      const isQuiet = step.kind === "sleep" && Number(world.read(state, step.cell)) & MASKED;
      const after = this.heldAfter(place, step, state, held);
      if (!isQuiet && after === held) footprint = footprints.extend(footprint, access);
      held = after;
      if (!world.move(state, procnum, state)) {
        // It waits on this cell, as a spin does, so a write to the cell is a race.
        access.races = this.isStale = true;
        break;
      }
    }

    this.rest(place, held, footprint, at);
    return footprint;
  }

  private checkRaces(state: State, mover: number, moving: Footprint): void {
    const together = this.world.plan.processors.length;
    if (mover === together) return; // it comes afterwards
    for (let other = 0; other < together; other++) {
      if (other === mover) continue;
      for (const resting of this.rests[state[other]]?.footprints ?? []) {
        if (this.footprints.findRaces(resting, moving)) this.isStale = true;
      }
    }
  }

  private rest(place: Place, held: number, footprint: Footprint, at: number): void {
    const rest = this.rests[place.id];
    if (!rest) {
      this.rests[place.id] = { held, footprints: [footprint], grownAt: -1 };
      return;
    }
    if (rest.held !== held) this.distrust(rest.held ^ held);
    if (rest.footprints.includes(footprint)) return;
    rest.footprints.push(footprint);
    rest.grownAt = at;
  }

  /** The locks held once `step` is taken in `state`. Here guess 2 is made and checked. */
  private heldAfter(place: Place, step: Step, state: State, held: number): number {
    const { cell, kind } = step;
    this.lockBits[cell] ??=
      kind === "exchange" && this.locks < MOST_LOCKS ? 1 << this.locks++ : NO_LOCK;
    if (kind !== "load" && this.readInRetry[cell]) {
      this.distrust(this.readInRetry[cell]);
      this.readInRetry[cell] = 0;
    }
    const bit = this.lockBits[cell];
    if (bit === NO_LOCK) return held;
    const old = this.world.read(state, cell);
    const value = effectOf(step, old);
    if (kind === "store" && held & bit && !value) return held & ~bit;
    if (kind === "exchange" && value && (!old || old === value) && this.onlyRetries(place, state)) {
      return old ? held : held | bit;
    }
    this.distrust(bit);
    return held;
  }

  /** Whether a failed exchange leads straight back to itself. */
  private onlyRetries(place: Place, state: State): boolean {
    if (this.retries[place.id]) return true;
    const { world } = this;
    const step = place.step as Step;
    let next = world.places.after(place, effectOf(step, world.read(state, step.cell)) ?? 0);
    // On its way it may read again where the lock is, provided that nobody ever changes that.
    for (let n = 0; n < 4 && next !== place && next.step?.kind === "load"; n++) {
      const { cell } = next.step;
      if (this.footprints.isWritten(cell)) break;
      this.readInRetry[cell] |= this.lockBits[step.cell];
      next = world.places.after(next, world.read(state, cell));
    }
    this.retries[place.id] = next === place;
    return next === place;
  }

  private distrust(bits: number): void {
    this.lockBits.forEach((bit, cell) => {
      if (bit & bits) this.lockBits[cell] = NO_LOCK;
    });
    this.isStale = true;
  }
}
