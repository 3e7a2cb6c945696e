// What `verify --json` prints for each folder.
import { MISTAKES, type MistakeKind } from "../explore/rules/mistakes.ts";
import type { Check } from "../explore/rules/requirements.ts";
import type { Site } from "../explore/sim/subject.ts";
import type { Trace } from "../explore/trace/table.ts";

/** Why there can be no verdict, each in a few words. */
export const OBSTACLES = {
  unreadable: "cannot be read",
  "no-solution": "no solution found",
  versions: "several versions",
  "does-not-compile": "does not compile",
  "not-defined": "a part is not written",
  "other-names": "unknown names or parameters",
  "not-simulated": "cannot be simulated",
  "set-up": "set-up not reproduced",
  "not-reproduced": "a failure did not reproduce",
  "not-exercised": "the lock was not exercised",
  limit: "a limit was reached",
  toolchain: "trouble with this machine",
  harness: "the harness failed",
};

export type ObstacleKind = keyof typeof OBSTACLES;

export interface Finding {
  readonly kind: MistakeKind | ObstacleKind | "missing-part";
  /** The cause first, then the symptom. */
  readonly message: string;
  /** The line to change. The file's path is from the top of the folder. */
  readonly file: string | null;
  readonly line: number | null;
  /** The rule that was broken. */
  readonly rule?: string;
  /** That line and its neighbours. */
  readonly excerpt?: { readonly firstLine: number; readonly lines: readonly string[] };
  /** The model or the run that showed it. */
  readonly shownBy?: string;
  /** Real processes did what the trace says. */
  readonly reproduced?: boolean;
  readonly trace?: Trace;
  /** A run's account of who waited where, or of further bad words. */
  readonly details?: readonly string[];
}

/** A model that was verified, or a run that passed. */
export interface Evidence {
  readonly kind: "model" | "run";
  readonly name: string;
  readonly summary: string;
}

export interface Solution {
  /** As it was given. */
  readonly path: string;
  readonly verdict: "pass" | "fail" | "inconclusive";
  /** The parts that the verdict is about, and the functions on the lock that it is not about. */
  readonly covers: readonly string[];
  readonly uncovered: readonly string[];
  readonly checks: readonly Check[];
  readonly findings: readonly Finding[];
  /** Where it works, but not as the assignment says. */
  readonly departures: readonly Finding[];
  readonly found: readonly string[];
  readonly assumed: readonly string[];
  readonly evidence: readonly Evidence[];
  /** The models that have no result, each with the reason. */
  readonly leftOut: readonly string[];
  /** The model that fails when test-and-set is split in two, which shows that a pass could fail. */
  readonly control: string | null;
}

export function findingAt(site: Site | undefined, kind: Finding["kind"], message: string): Finding {
  const rule = kind in MISTAKES ? MISTAKES[kind as MistakeKind].rule : undefined;
  return { kind, message, file: site?.file ?? null, line: site?.line ?? null, rule };
}

export function findingOf(error: Error & { kind: Finding["kind"]; site?: Site }): Finding {
  return findingAt(error.site, error.kind, error.message);
}

/** A finding's kind in a few words. */
export function briefOf({ kind }: Finding): string {
  if (kind === "missing-part") return "a part is missing";
  return kind in MISTAKES ? MISTAKES[kind as MistakeKind].brief : OBSTACLES[kind as ObstacleKind];
}

/** There can be no verdict. The message gives the cause and the next step. */
export class Inconclusive extends Error {
  constructor(
    readonly kind: ObstacleKind,
    message: string,
    readonly site?: Site,
  ) {
    super(message);
  }
}

/** How one model or one run has ended. */
export type Ending =
  | { readonly kind: "passed"; readonly evidence: Evidence }
  | { readonly kind: "failed"; readonly finding: Finding }
  | { readonly kind: "departs" | "undecided"; readonly finding: Finding }
  | { readonly kind: "left out"; readonly why: string }
  | { readonly kind: "skipped" }; // since a bug that has been found would spoil it

/** An ending, and the requirement that the model or the run checks. */
export type Observation = Ending & { readonly requirement: Check["name"] };

export const ADAPTER = "semlab-adapter.c";
export const TRY_ADAPTER = `An adapter file, ${ADAPTER}, can supply that; see docs/verify.md.`;
