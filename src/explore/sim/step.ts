// A step is one indivisible access to one cell of the simulated machine.

export type Value = number | bigint;

export interface Step {
  readonly kind: keyof typeof EFFECTS;
  readonly cell: number;
  readonly value: Value;
  /** For a write to part of a cell: the bits that it leaves alone. For `compare`: the value expected. For `add`: all the cell's bits. */
  readonly keep: Value;
}

// Each processor has a signal cell, made of these bits.
export const MASKED = 1;
export const PENDING = 2;
export const ASLEEP = 4;
export const TIME_IS_UP = 8;
const PINNED = 16; // a model keeps it from waking
/** From this bit up: 1 + the number of whoever sent the pending signal, if the code asks for that. */
export const SENDER_SHIFT = 8;
const FLAGS = 2 ** SENDER_SHIFT - 1;

const isFastAsleep = (bits: number): boolean => (bits & (ASLEEP | PENDING)) === ASLEEP;

const write = (old: number, value: number, keep: number): number =>
  keep ? (old & keep) | value : value;

/** What a step leaves in its cell, from what was there and the step's value; null if it must wait. */
const EFFECTS = {
  load: (old) => old,
  store: write,
  exchange: write,
  compare: (old, value, expected) => (old === expected ? value : old),
  count: (old, change) => old + change,
  add: (old, change, bits) => (old + change) & bits,
  and: (old, value) => old & value,
  or: (old, value) => old | value,
  xor: (old, value) => old ^ value,

  // The machine's wake-ups. `resume` waits for one of the bits in its value.
  mask: (old) => old | MASKED,
  unmask: (old) => old & ~(MASKED | PENDING),
  wake: (old) => (old & (MASKED | ASLEEP) ? old | PENDING : old),
  sleep: (old) => old | ASLEEP,
  resume: (old, causes) =>
    old & causes && !(old & PINNED) ? old & FLAGS & ~(ASLEEP | PENDING) : null,
  expire: (old) => old | TIME_IS_UP,
  clock: (old) => old,

  // A model's own steps, by which it watches a processor.
  watch: (old) => (isFastAsleep(old) ? old : null),
  pin: (old) => (isFastAsleep(old) ? old | PINNED : null),
  look: (old) => old,

  // C keeps its mask to itself. A signal stays until the process takes it and runs its handler.
  signal: (old) => old | PENDING,
  signedSignal: (old, sender) => (old & PENDING ? old : old | PENDING | sender),
  poll: (old) => old & FLAGS & ~PENDING,
} satisfies Record<string, (old: number, value: number, keep: number) => number | null>;

/** The steps that read a cell and write it, with nobody in between. */
export const UPDATES: ReadonlySet<Step["kind"]> = new Set([
  "exchange",
  "compare",
  "count",
  "add",
  "and",
  "or",
  "xor",
] as const);

export function effectOf({ kind, value, keep }: Step, old: Value): Value | null {
  // Only loads and writes ever meet a bigint, and then all three values are bigints.
  return EFFECTS[kind](old as number, value as number, keep as number);
}

/** What the code that took the step gets to see. */
export function resultOf({ kind }: Step, old: Value): Value {
  if (kind === "load" || kind === "poll" || UPDATES.has(kind)) return old;
  if (kind === "look") return (old as number) & (MASKED | PENDING);
  if (kind === "resume") return (old as number) & ~FLAGS;
  return kind === "clock" ? (old as number) & TIME_IS_UP : 0;
}

export function isSameStep(a: Step, b: Step): boolean {
  return a.kind === b.kind && a.cell === b.cell && a.value === b.value && a.keep === b.keep;
}
