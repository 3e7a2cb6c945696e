/** Numbers fixed-width rows of integers in the order they are first seen. Whole rows are compared. */
export class StateSet {
  size = 0;
  private rows: Int32Array;
  private table = new Int32Array(2048); // 1 + a row's number, or 0

  constructor(private readonly width: number) {
    this.rows = new Int32Array(1024 * width);
  }

  /** The row's number. It is new if that is the `size` from before the call. */
  add(row: Int32Array): number {
    const slot = this.find(row, 0);
    if (this.table[slot] > 0) return this.table[slot] - 1;
    for (let n = 0; n < this.width; n++) this.rows[this.size * this.width + n] = row[n];
    this.table[slot] = ++this.size;
    if (2 * this.size === this.table.length) this.grow();
    return this.size - 1;
  }

  get(number: number, column: number): number {
    return this.rows[number * this.width + column];
  }

  read(number: number, into: Int32Array): Int32Array {
    for (let n = 0; n < this.width; n++) into[n] = this.rows[number * this.width + n];
    return into;
  }

  private find(source: Int32Array, at: number): number {
    const { width, rows, table } = this;
    let hash = 0;
    for (let n = 0; n < width; n++) {
      hash = Math.imul(hash ^ source[at + n], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (; ; hash++) {
      const slot = hash & (table.length - 1);
      if (table[slot] === 0) return slot;
      const start = (table[slot] - 1) * width;
      let same = 0;
      while (same < width && rows[start + same] === source[at + same]) same++;
      if (same === width) return slot;
    }
  }

  private grow(): void {
    this.rows = doubled(this.rows);
    this.table = new Int32Array(2 * this.table.length);
    for (let n = 0; n < this.size; n++) this.table[this.find(this.rows, n * this.width)] = n + 1;
  }
}

export function doubled(array: Int32Array): Int32Array {
  return new Int32Array((array.buffer as ArrayBuffer).transfer(2 * array.byteLength));
}
