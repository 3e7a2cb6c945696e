// The one table of models, for our own code and for C. Each operation is tried alone before any race,
// and small races before large ones, so that a bug is told as plainly as it can be.
import type { Model } from "../sim/model.ts";
import type { Feature } from "../sim/subject.ts";
import { CONDITION_MODELS } from "./condition.ts";
import { FIFO_MODELS } from "./fifo.ts";
import { LOCK_MODELS } from "./lock.ts";
import { SEMAPHORE_MODELS } from "./semaphore.ts";

export const MODELS: Record<string, Model> = {
  ...LOCK_MODELS,
  ...SEMAPHORE_MODELS,
  ...CONDITION_MODELS,
  ...FIFO_MODELS,
};

export const SYNC_FEATURES: ReadonlySet<Feature> = new Set<Feature>([
  ...(["lock", "unlock", "try", "wait", "inc", "timedWait", "write", "read"] as const),
  ...(["writeMany", "readMany", "stray wake-ups", "high numbers", "two semaphores"] as const),
  ...(["two slots", "any capacity"] as const),
]);

/** The names of the models that a subject with these features can be put through. */
export function modelsFor(features: ReadonlySet<Feature>): string[] {
  return Object.keys(MODELS).filter((name) => MODELS[name].uses.every((use) => features.has(use)));
}

/** Not a search: one processor fills and drains the TypeScript answer's FIFO at its real size. */
export const CAPACITY_CHECK = "fifo-bufsiz";

export function describeModel(name: string): Omit<Model, "build"> {
  if (name !== CAPACITY_CHECK) return MODELS[name];
  const summary = "alone, the FIFO holds MYFIFO_BUFSIZ words, or as many as it is asked for";
  return { summary, uses: [], checks: "fifo-capacity", departure: "wrong-capacity" };
}

/** It is about batches or time-outs, which the assignment does not ask for. */
export function isOfLibrary({ uses }: Pick<Model, "uses">): boolean {
  return uses.some((use) => use === "timedWait" || use === "writeMany" || use === "readMany");
}

/** The models for the TypeScript answer: the assignment's small ones, its large ones, the library's. */
export const SYNC_MODELS: readonly string[] = [...modelsFor(SYNC_FEATURES), CAPACITY_CHECK].sort(
  (a, b) => rankOf(a) - rankOf(b),
);

function rankOf(name: string): number {
  const model = describeModel(name);
  return isOfLibrary(model) ? 2 : Number(model.isLarge ?? false);
}
