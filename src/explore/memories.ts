import { StateSet } from "./state-set.ts";
import type { Value } from "./step.ts";

const WIDTH = 16;

/**
 * Every content of memory met so far, each with a number; 0 is all zeroes. A content is a row of
 * pages and a page is a row of values, so that contents share the pages they have in common.
 */
export class Memories {
  private readonly contents = new StateSet(WIDTH);
  private readonly pages = new StateSet(WIDTH);
  private readonly values: Value[] = [0];
  private readonly numbers = new Map<Value, number>([
    [0, 0],
    [0n, 0],
  ]);
  private readonly row = new Int32Array(WIDTH);

  constructor() {
    this.pages.add(this.row);
    this.contents.add(this.row);
  }

  read(memory: number, cell: number): Value {
    if (cell >= WIDTH * WIDTH) throw new Error(`the model touches over ${WIDTH * WIDTH} cells`);
    return this.values[this.pages.get(this.contents.get(memory, cell >> 4), cell & 15)];
  }

  /** The content that differs from `memory` in one cell. */
  write(memory: number, cell: number, value: Value): number {
    const { contents, pages, row, numbers } = this;
    if (!numbers.has(value)) numbers.set(value, this.values.push(value) - 1);
    pages.read(contents.get(memory, cell >> 4), row)[cell & 15] = numbers.get(value) as number;
    const page = pages.add(row);
    contents.read(memory, row)[cell >> 4] = page;
    return contents.add(row);
  }
}
