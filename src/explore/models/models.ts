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
