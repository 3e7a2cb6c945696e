// Main starts a few processes, and the harness needs up to 64. A pattern says what a cell holds in
// any processor, from what it held in those few.
import { CONSTANTS } from "../runtime/protocol.ts";

export type Pattern =
  | { readonly kind: "pid" | "bit" }
  /** Processor n gets `values[n % values.length]`. */
  | { readonly kind: "cycle"; readonly values: readonly bigint[] }
  /** `start + step * number`. A constant has step 0. */
  | { readonly kind: "line"; readonly start: bigint; readonly step: bigint };

export const NUMBER: Pattern = { kind: "line", start: 0n, step: 1n };
export const PID: Pattern = { kind: "pid" };

/** What a cell held in one of main's processes. */
export interface Sample {
  readonly pid: number;
  readonly value: bigint;
  /** The process's own number, if the solution gives it one. */
  readonly number?: number;
}

const LARGEST_NUMBER = 999n;

export function constant(value: bigint): Pattern {
  return { kind: "line", start: value, step: 0n };
}

export function isConstant(pattern: Pattern): boolean {
  return pattern.kind === "line" && pattern.step === 0n;
}

export function valueFor(pattern: Pattern, procnum: number, number: number): bigint {
  if (pattern.kind === "line") return pattern.start + pattern.step * BigInt(number);
  if (pattern.kind === "cycle") return pattern.values[procnum % pattern.values.length];
  return pattern.kind === "pid" ? BigInt(CONSTANTS.FIRST_PID + procnum) : 1n << BigInt(number);
}

/** Whether each process has a small number of its own. */
export function areNumbers(samples: readonly Sample[]): boolean {
  const values = new Set(samples.map(({ value }) => value));
  const areSmall = [...values].every((value) => value >= 0n && value <= LARGEST_NUMBER);
  return samples.length > 1 && values.size === samples.length && areSmall;
}

export function childrenAmong<T extends { pid: number }>(processes: readonly T[]): T[] {
  return processes.filter(({ pid }) => pid !== CONSTANTS.FIRST_PID);
}

/** Main often sets a cell in its children alone, so a pattern need not fit the parent. */
export function patternOf(samples: readonly Sample[]): Pattern | undefined {
  const children = childrenAmong(samples);
  const ofChildren = children.length > 0 ? fit(children) : undefined;
  return ofChildren?.kind === "pid"
    ? ofChildren
    : (fit(samples) ?? (children.length > 1 ? ofChildren : undefined));
}

function fit(samples: readonly Sample[]): Pattern | undefined {
  const [first, last] = [samples[0], samples[samples.length - 1]];
  const candidates = [PID, constant(first.value)];
  if (first.number !== undefined && last.number !== undefined && first.number !== last.number) {
    const step = (last.value - first.value) / BigInt(last.number - first.number);
    const line: Pattern = { kind: "line", start: first.value - step * BigInt(first.number), step };
    candidates.push(NUMBER, { kind: "bit" }, line);
  }
  return candidates.find((pattern) =>
    samples.every(
      ({ pid, value, number = 0 }) =>
        valueFor(pattern, pid - CONSTANTS.FIRST_PID, number) === value,
    ),
  );
}
