// What `verify --json` prints for each folder.
import type { Trace } from "../explore/result.ts";
import type { Site } from "../explore/sim/subject.ts";

export interface Finding {
  readonly message: string;
  /** From the folder. */
  readonly file: string | null;
  readonly line: number | null;
  /** The model or the run that showed it. */
  readonly shownBy?: string;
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
  verdict: "pass" | "fail" | "inconclusive";
  readonly findings: Finding[];
  readonly found: string[];
  readonly assumed: string[];
  readonly evidence: Evidence[];
}

export function findingAt(site: Site | undefined, message: string): Finding {
  return { message, file: site?.file ?? null, line: site?.line ?? null };
}

/** There can be no verdict. The message gives the cause and the next step. */
export class Inconclusive extends Error {
  constructor(
    message: string,
    readonly site?: Site,
  ) {
    super(message);
  }
}

export const ADAPTER = "semlab-adapter.c";
export const TRY_ADAPTER = `An adapter file, ${ADAPTER}, can supply that; see docs/verify.md.`;
