// Stand-ins for typed arrays over shared memory. They have the same methods, and work with `Atomics`,
// but they hand each access to a cell to the explorer.
import type { Step, Value } from "../sim/step.ts";

export const VIEW_TYPES = {
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  BigInt64Array,
  BigUint64Array,
};
export type ViewType = (typeof VIEW_TYPES)[keyof typeof VIEW_TYPES];
export type TypedArray = InstanceType<ViewType>;

/** The memory behind the views. A cell's value is its bits, whatever the sign of the view. */
export interface Cells {
  readonly buffer: object;
  /** Throws if `index` is outside the view. `isCounting`: the code never sees the value. */
  access(
    kind: Step["kind"],
    view: View,
    index: number,
    value: Value,
    keep: Value,
    isCounting: boolean,
  ): Value;
}

const views = new WeakMap<object, View>();

/** What stands behind a stand-in. */
export function viewOf(array: unknown): View | undefined {
  return views.get(array as object);
}

export class View {
  /** What the code under test gets. */
  readonly array: TypedArray;
  /** The same, for a statement like `array[0]++;`. */
  readonly counter: TypedArray;
  readonly size: number;
  /** All bits of a cell. */
  readonly mask: Value;
  private readonly scratch: Value[];

  constructor(
    private readonly cells: Cells,
    readonly type: ViewType,
    readonly offset: number,
    readonly length: number,
    /** The end of the struct that it belongs to. */
    readonly limit: number,
  ) {
    this.size = type.BYTES_PER_ELEMENT;
    this.mask = this.size === 8 ? 2n ** 64n - 1n : (2 ** (8 * this.size) - 1) | 0;
    this.scratch = new type(1) as unknown as Value[];
    this.array = this.proxy(false);
    this.counter = this.proxy(true);
    views.set(this.array, this);
  }

  /** One access. It returns what the cell held, as the typed array would. */
  do(kind: Step["kind"], index: number, value?: Value, keep: Value = 0, isCounting = false): Value {
    const bits = value === undefined ? 0 : this.bitsOf(value);
    const old = this.cells.access(kind, this, index, bits, keep, isCounting);
    if (this.type === Int32Array) return old;
    this.scratch[0] = this.size === 8 ? BigInt(old) : old;
    return this.scratch[0];
  }

  /** Throws what a typed array would, for a number in place of a bigint or the reverse. */
  bitsOf(value: Value): Value {
    this.scratch[0] = value;
    return (this.scratch[0] as number) & (this.mask as number);
  }

  private proxy(isCounting: boolean): TypedArray {
    const { type, length, size, offset, cells } = this;
    const members: Record<PropertyKey, unknown> = {
      length,
      byteOffset: offset,
      byteLength: length * size,
      buffer: cells.buffer,
      BYTES_PER_ELEMENT: size,
      constructor: type,
    };
    const zero = size === 8 ? 0n : 0;
    return new Proxy(Object.create(type.prototype), {
      has: (_, key) => indexOf(key) !== undefined || key in type.prototype,
      get: (_, key) => {
        const index = indexOf(key);
        if (index !== undefined) return this.do("load", index, undefined, 0, isCounting);
        return key in members ? members[key] : this.method(key);
      },
      set: (_, key, value) => {
        this.do("store", indexOf(key) ?? Number.NaN, value ?? zero, 0, isCounting);
        return true;
      },
    });
  }

  private method(name: PropertyKey): unknown {
    const { array, type } = this;
    const privately = (values: unknown): TypedArray => new type(values as never);
    if (name === "set") {
      return (values: ArrayLike<Value>, start = 0) => {
        if (start + values.length > this.length) throw new RangeError("offset is out of bounds");
        for (const [n, value] of Array.from(values).entries()) this.do("store", start + n, value);
      };
    }
    if (name === "subarray") {
      return (start?: number, end?: number) => {
        const part = new Uint8Array(this.length).subarray(start, end);
        return new View(
          this.cells,
          type,
          this.offset + part.byteOffset * this.size,
          part.length,
          this.limit,
        ).array;
      };
    }
    if (name === "sort")
      return (order?: never) => Object.assign(array, privately([...array]).sort(order));
    if (name === "toSorted") return (order?: never) => privately([...array]).sort(order);
    // The methods of an array work on anything that has a length and elements.
    const generic = name in type.prototype ? Reflect.get(Array.prototype, name) : undefined;
    if (typeof generic !== "function") return undefined;
    return (...args: unknown[]) => {
      const result = generic.apply(array, args);
      return Array.isArray(result) ? privately(result) : result;
    };
  }
}

/** A key that is a number, or that should have been one. */
function indexOf(key: string | symbol): number | undefined {
  if (key === "0") return 0;
  if (typeof key !== "string") return undefined;
  const index = Number(key);
  return Number.isNaN(index) && key !== "NaN" && key !== "undefined" ? undefined : index;
}

type Atomic = (view: View, index: number, value: Value, replacement: Value) => Value;

/** The functions of `Atomics`, on a view. */
export const ATOMICS = {
  load: (view, index) => view.do("load", index),
  store(view, index, value) {
    view.do("store", index, value);
    return value;
  },
  // An exchange with 0 sets no lock, and an exchange step would be told as if it did.
  exchange: (view, index, value) => view.do(value ? "exchange" : "and", index, value),
  compareExchange: (view, index, expected, value) =>
    view.do("compare", index, value, view.bitsOf(expected)),
  add: (view, index, value) => view.do("add", index, value, view.mask),
  sub: (view, index, value) => view.do("add", index, -value, view.mask),
  and: (view, index, value) => view.do("and", index, value),
  or: (view, index, value) => view.do("or", index, value),
  xor: (view, index, value) => view.do("xor", index, value),
} satisfies Record<string, Atomic>;
