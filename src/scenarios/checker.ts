import { figure } from "../base/text.ts";
import type { Failure } from "./program.ts";
import { isDue, splitWord } from "./word.ts";

export const BAD_WORD_KINDS = ["missing", "duplicated", "reordered", "garbled"] as const;

export interface BadWord {
  readonly kind: (typeof BAD_WORD_KINDS)[number];
  readonly writer: number;
  /** The sequence number that was due from that writer. */
  readonly expected: number;
  /** The sequence number that came; for a word that never did, `expected`. */
  readonly received: number;
  readonly word: bigint;
}

export interface Stream {
  readonly writers: number;
  readonly items: number;
  /** With several readers: one shared bit for each word. With one, memory need not grow. */
  readonly seen?: Int32Array;
}

const MOST_GAPS = 64;
const FINDINGS_SHOWN = 3;

/** One reader's check. The function returned gets each word as it arrives. */
export function createChecker(
  { writers, items, seen }: Stream,
  report: (finding: BadWord) => void,
): (word: bigint) => void {
  // Nothing is ever due from a writer that does not exist.
  const due = new Int32Array(64).fill(-1).fill(0, 1, writers + 1);
  const gaps: { writer: number; from: number; to: number }[] = [];

  /** Whether a word behind its writer's latest is new. If so, it is no longer in any gap. */
  function fillsGap(writer: number, n: number): boolean {
    const gap = gaps.find((g) => g.writer === writer && g.from <= n && n < g.to);
    if (!gap) return false;
    if (gaps.length < 2 * MOST_GAPS) gaps.push({ writer, from: n + 1, to: gap.to });
    gap.to = n;
    return true;
  }

  function classify(writer: number, n: number, word: bigint, expected: number): void {
    const isLate = n < expected;
    due[writer] = Math.max(expected, n + 1);
    let kind: BadWord["kind"] | undefined;
    if (seen) {
      // Other readers take words too, so a gap is normal. firstUnseen finds what never came.
      const index = (writer - 1) * items + n;
      const bit = 1 << (index & 31);
      if (Atomics.or(seen, index >>> 5, bit) & bit) kind = "duplicated";
      else if (isLate) kind = "reordered";
    } else if (isLate) {
      kind = fillsGap(writer, n) ? "reordered" : "duplicated";
    } else {
      kind = "missing";
      if (gaps.length < MOST_GAPS) gaps.push({ writer, from: expected, to: n });
    }
    if (kind) report({ kind, writer, expected, received: n, word });
  }

  return (word) => {
    if (!seen && isDue(word, due, items)) return;
    const { writer, sequence, isIntact } = splitWord(word);
    const expected = Math.max(due[writer], 0);
    if (!isIntact || writer < 1 || writer > writers || sequence >= items) {
      report({ kind: "garbled", writer, expected, received: sequence, word });
    } else {
      classify(writer, sequence, word, expected);
    }
  };
}

/** After a run with several readers: the first word that none of them saw, if any. */
export function firstUnseen({ writers, items, seen }: Stream): BadWord[] {
  const cell = seen?.findIndex((bits) => bits !== -1) ?? -1;
  if (!seen || cell < 0) return [];
  const index = cell * 32 + 31 - Math.clz32(~seen[cell] & (seen[cell] + 1));
  if (index >= writers * items) return [];
  const [writer, expected] = [1 + Math.floor(index / items), index % items];
  return [{ kind: "missing", writer, expected, received: expected, word: 0n }];
}

/** A gap is reported as missing when it opens. Drops those whose words all turned up later. */
export function settle(findings: readonly BadWord[]): BadWord[] {
  return findings.filter((gap) => {
    if (gap.kind !== "missing" || gap.received === gap.expected) return true;
    const late = findings.filter(
      ({ kind, writer, received }) =>
        kind === "reordered" &&
        writer === gap.writer &&
        received >= gap.expected &&
        received < gap.received,
    );
    return late.length < gap.received - gap.expected;
  });
}

export function describeBadWord({ kind, writer, expected, received, word }: BadWord): string {
  const due = `writer ${writer}: expected word ${figure(expected)}`;
  if (kind === "garbled") {
    const bits = `0x${word.toString(16).padStart(16, "0")}`;
    return writer ? `garbled: ${due}, received ${bits}` : `garbled: no writer sent ${bits}`;
  }
  const never = kind === "missing" && received === expected;
  return `${kind}: ${due}, received ${never ? "by no reader" : figure(received)}`;
}

/** The failure that these sentences add up to, if there are any. */
export function corruption([headline, ...rest]: readonly string[]): Failure | null {
  if (!headline) return null;
  const details = rest.slice(0, FINDINGS_SHOWN - 1);
  if (rest.length > details.length)
    details.push(`and at least ${rest.length - details.length} more`);
  return { symptom: "corruption", headline, details };
}
