// A cell that nobody changes, or that nobody reads, cannot make two orders of events differ. Most of a
// wait list with 64 entries is of the first kind, and a statistic is of the second. So the search
// starts by guessing that such cells are quiet, and gives them no steps. As soon as one is both read
// and changed it becomes live, and the search starts again.
import type { Step } from "../sim/step.ts";
import { Undecided } from "../sim/subject.ts";
import { hooks } from "./hooks.ts";
import type { View } from "./views.ts";

const [READ, CHANGED, LIVE] = [1, 2, 4];
/** The cells of a shorter array are live from the start. */
const LONG_ARRAY = 16;

/** A guess has proved wrong. */
export class CellIsLive extends Undecided {}

export class QuietCells {
  /** By address. */
  private readonly flags: Uint8Array;
  private lastRead = -1;

  constructor(bytes: number) {
    this.flags = new Uint8Array(bytes);
  }

  /** Begins a new search. The cells that are known to be live stay so. */
  reset(): void {
    for (let address = 0; address < this.flags.length; address++) this.flags[address] &= LIVE;
  }

  isLive(address: number): boolean {
    return this.flags[address] >= LIVE;
  }

  /** For a cell that is not live: whether this access needs no step. */
  mayPassOver(
    address: number,
    view: View,
    kind: Step["kind"],
    isInitial: boolean,
    isCounting: boolean,
  ): boolean {
    const before = this.flags[address];
    const isOfLongArray =
      view.length >= LONG_ARRAY && view.size < 8 && (kind === "load" || kind === "store");
    if (!isCounting && !isOfLongArray) {
      this.flags[address] = LIVE;
      return before === 0 ? false : this.revive(address);
    }
    const isRead = kind === "load" && !isCounting;
    if (isRead) this.lastRead = address;
    // Storing what is there already changes nothing. It counts as a read, for it would undo a change.
    this.flags[address] |= isRead || (isInitial && !isCounting) ? READ : CHANGED;
    return this.flags[address] !== (READ | CHANGED) || this.revive(address);
  }

  /** A loop that waits for a quiet cell would otherwise never let the cell's writer run. */
  reviveLastRead(): void {
    if (this.lastRead >= 0 && !this.isLive(this.lastRead)) this.revive(this.lastRead);
  }

  private revive(address: number): never {
    this.flags[address] = LIVE;
    hooks.fail(new CellIsLive("a cell is live"));
  }
}
