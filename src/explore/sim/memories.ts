import { StateSet } from "./state-set.ts";
import type { Value } from "./step.ts";
import { Undecided } from "./subject.ts";

const WIDTH = 16;
const RECENT_BITS = 15;

/**
 * Every content of memory met so far, each with a number; 0 is the initial one. A content is a row
 * of pages and a page is a row of values, so that contents share the pages they have in common.
 * A cell takes up room only once it has been changed.
 */
export class Memories {
  private readonly contents = new StateSet(WIDTH);
  private readonly pages = new StateSet(WIDTH);
  /** By number. Number 0 stands for each cell's initial value. */
  private readonly values: Value[] = [0];
  private readonly numbers = new Map<Value, number>();
  /** By cell: its initial value, and its position in a content or -1. */
  private readonly initials: Value[] = [];
  private readonly positions: number[] = [];
  private changed = 0;
  /** Recent writes, by a hash: the content before, the change, and the content after. */
  private readonly recent = new Int32Array(3 << RECENT_BITS);
  private readonly row = new Int32Array(WIDTH);

  constructor(private readonly initialOf: (cell: number) => Value) {
    this.pages.add(this.row);
    this.contents.add(this.row);
  }

  read(memory: number, cell: number): Value {
    while (cell >= this.initials.length) {
      this.initials.push(this.initialOf(this.initials.length));
      this.positions.push(-1);
    }
    const at = this.positions[cell];
    const number = at < 0 ? 0 : this.pages.get(this.contents.get(memory, at >> 4), at & 15);
    return number === 0 ? this.initials[cell] : this.values[number];
  }

  /** The content that differs from `memory` in one cell, which has been read before. */
  write(memory: number, cell: number, value: Value): number {
    const { contents, pages, row, recent } = this;
    const at = this.positionOf(cell);
    const number = this.numberOf(value, cell);
    const change = 1 + number * WIDTH * WIDTH + at;
    const slot =
      3 * (Math.imul(memory ^ (change << 18) ^ change, 0x9e3779b1) >>> (32 - RECENT_BITS));
    if (recent[slot] === memory && recent[slot + 1] === change) return recent[slot + 2];

    pages.read(contents.get(memory, at >> 4), row)[at & 15] = number;
    const page = pages.add(row);
    contents.read(memory, row)[at >> 4] = page;
    recent[slot] = memory;
    recent[slot + 1] = change;
    recent[slot + 2] = contents.add(row);
    return recent[slot + 2];
  }

  private positionOf(cell: number): number {
    if (this.positions[cell] < 0) {
      if (this.changed === WIDTH * WIDTH)
        throw new Undecided(`the model changes over ${WIDTH * WIDTH} cells`);
      this.positions[cell] = this.changed++;
    }
    return this.positions[cell];
  }

  private numberOf(value: Value, cell: number): number {
    if (value === this.initials[cell]) return 0;
    return this.numbers.get(value) ?? this.numbers.getOrInsert(value, this.values.push(value) - 1);
  }
}
