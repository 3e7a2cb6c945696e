// Explores src/sync/, as it stands or with a fault.
import type { FaultName } from "../faults/faults.ts";
import { MODELS } from "./models/models.ts";
import type { ModelResult } from "./result.ts";
import type { Limits } from "./search/search.ts";
import type { EditedFile } from "./sync-lines.ts";
import { inThread } from "./thread.ts";
import type { Verdict } from "./verdict.ts";

export interface ExploreRequest extends Limits {
  readonly model: string;
  /** Files to load in place of those in src/sync/. */
  readonly edited: readonly EditedFile[];
  /** A schedule to follow, in place of the search. */
  readonly moves?: readonly number[];
}

export async function explore(
  request: Omit<ExploreRequest, "edited">,
  fault?: FaultName,
): Promise<ModelResult> {
  const { model } = request;
  const { summary, checks } = MODELS[model];
  const edited = fault
    ? [(await import("../faults/patch.ts")).patch({ fault, parts: "break" })]
    : [];
  return {
    model,
    summary,
    checks,
    fault: fault ?? null,
    ...(await exploreEdited({ ...request, edited })),
  };
}

export function exploreEdited(request: ExploreRequest): Promise<Verdict> {
  const ifStuck = `in model ${request.model}, the code loops for ever on its local variables`;
  return inThread(new URL("./worker.ts", import.meta.url), request, { ifStuck });
}
