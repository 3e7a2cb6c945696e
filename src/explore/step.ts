// A step is one indivisible access to one cell of the simulated machine.

export type Value = number | bigint;

export interface Step {
  readonly kind: keyof typeof EFFECTS;
  readonly cell: number;
  readonly value: Value;
}

// Each processor has a signal cell, made of these bits.
export const MASKED = 1;
export const PENDING = 2;
export const ASLEEP = 4;
export const TIME_IS_UP = 8;

/** What a step leaves in its cell, from what was there and the step's value; null if it must wait. */
const EFFECTS = {
  load: (old) => old,
  store: (_, value) => value,
  exchange: (_, value) => value,
  count: (old, change) => old + change,
  mask: (old) => old | MASKED,
  unmask: (old) => old & ~(MASKED | PENDING),
  wake: (old) => (old & (MASKED | ASLEEP) ? old | PENDING : old),
  sleep: (old) => old | ASLEEP,
  resume: (old, isTimed) =>
    old & PENDING || (isTimed && old & TIME_IS_UP) ? old & ~(ASLEEP | PENDING) : null,
  expire: (old) => old | TIME_IS_UP,
  clock: (old) => old,
} satisfies Record<string, (old: number, value: number) => number | null>;

export function effectOf({ kind, value }: Step, old: Value): Value | null {
  // Only load and store ever meet a bigint, and they pass it through.
  return EFFECTS[kind](old as number, value as number);
}

/** What the code that took the step gets to see. */
export function resultOf({ kind }: Step, old: Value): Value {
  if (kind === "clock") return (old as number) & TIME_IS_UP;
  return kind === "load" || kind === "exchange" || kind === "count" ? old : 0;
}

export function isSameStep(a: Step, b: Step): boolean {
  return a.kind === b.kind && a.cell === b.cell && a.value === b.value;
}
