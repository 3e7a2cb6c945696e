// Finds the form of a break that fits the answer: the first that the explorer sees doing harm.
import type { Sources } from "../answer/files.ts";
import { type Patch, patchesOf } from "../faults/patch.ts";
import { type Explorer, LAYOUT } from "./explore.ts";
import type { ModelResult } from "./result.ts";

/** The models of the breaks are small. */
const MOST_STATES = 1_000_000;

export interface Fit {
  readonly patch: Patch;
  /** A violation, or the reason why the explorer cannot tell. */
  readonly explored: ModelResult;
}

/** Undefined if no form does any harm. */
export async function fit(
  name: string,
  sources: Sources,
  explorer: Explorer,
): Promise<Fit | undefined> {
  const unsure: Fit[] = [];
  for (const patch of patchesOf(name, sources)) {
    const result = await explorer.explore(
      { model: patch.model, maxStates: MOST_STATES },
      patch.files.break,
    );
    if (!result || result.verdict === "verified") continue;
    const explored = { ...result, fault: name };
    if (result.verdict === "violation" && result.model !== LAYOUT.model) return { patch, explored };
    unsure.push({ patch, explored });
  }
  // Then the stress runs must tell, and a patch at the seam is the likeliest to do harm.
  return unsure.find(({ patch }) => patch.isAtSeam) ?? unsure[0];
}

export function whyNoFit(name: string): string {
  return `${name} does not apply: no form of it was seen to harm this code`;
}
