// A step is one indivisible access to one cell of the simulated machine.

export type Value = number | bigint;

export interface Step {
  readonly kind: keyof typeof EFFECTS;
  readonly cell: number;
  readonly value: Value;
  /** For a write to part of a cell: the bits that it leaves as they are. */
  readonly keep: Value;
}

// Each processor has a signal cell, made of these bits.
export const MASKED = 1;
export const PENDING = 2;
export const ASLEEP = 4;
export const TIME_IS_UP = 8;

const write = (old: number, value: number, keep: number): number =>
  keep ? (old & keep) | value : value;

/** What a step leaves in its cell, from what was there and the step's value; null if it must wait. */
const EFFECTS = {
  load: (old) => old,
  store: write,
  exchange: write,
  count: (old, change) => old + change,

  // The machine's wake-ups. `resume` waits for one of the bits in its value.
  mask: (old) => old | MASKED,
  unmask: (old) => old & ~(MASKED | PENDING),
  wake: (old) => (old & (MASKED | ASLEEP) ? old | PENDING : old),
  sleep: (old) => old | ASLEEP,
  resume: (old, causes) => (old & causes ? old & ~(ASLEEP | PENDING) : null),
  expire: (old) => old | TIME_IS_UP,
  clock: (old) => old,
  watch: (old) => ((old & (ASLEEP | PENDING)) === ASLEEP ? old : null),

  // C keeps its mask to itself. A signal stays until the process takes it and runs its handler.
  signal: (old) => old | PENDING,
  poll: (old) => old & ~PENDING,
} satisfies Record<string, (old: number, value: number, keep: number) => number | null>;

export function effectOf({ kind, value, keep }: Step, old: Value): Value | null {
  // Only loads and writes ever meet a bigint, and then all three are one.
  return EFFECTS[kind](old as number, value as number, keep as number);
}

/** What the code that took the step gets to see. */
export function resultOf({ kind }: Step, old: Value): Value {
  if (kind === "load" || kind === "exchange" || kind === "count" || kind === "poll") return old;
  return kind === "clock" ? (old as number) & TIME_IS_UP : 0;
}

export function isSameStep(a: Step, b: Step): boolean {
  return a.kind === b.kind && a.cell === b.cell && a.value === b.value && a.keep === b.keep;
}
