// A schedule says who moves when: "a12b9" is 12 steps of P0, then 9 of P1. With no step it is "a0".
import { UsageError } from "../../base/usage-error.ts";

const MOST_STEPS = 10_000;

export function formatSchedule(moves: readonly number[]): string {
  const letters = moves.map((procnum) => String.fromCharCode(97 + procnum)).join("");
  return letters.replace(/(.)\1*/g, (run, letter) => `${letter}${run.length}`) || "a0";
}

export function parseSchedule(text: string): number[] {
  if (!/^([a-z]\d+)+$/.test(text)) {
    throw new UsageError(
      `--replay must be a schedule like a12b9 (12 steps of P0, then 9 of P1); got ${JSON.stringify(text)}`,
    );
  }
  const turns = [...text.matchAll(/([a-z])(\d+)/g)].map(([, letter, n]) => [
    letter.charCodeAt(0) - 97,
    Number(n),
  ]);
  if (turns.reduce((sum, [, steps]) => sum + steps, 0) > MOST_STEPS) {
    throw new UsageError("--replay accepts a schedule of at most 10,000 steps");
  }
  return turns.flatMap(([procnum, steps]) => Array(steps).fill(procnum));
}
