// The thread that decides which models one solution gets, and in which order.
import { MODELS, modelsFor } from "../../explore/models/models.ts";
import type { Feature } from "../../explore/sim/subject.ts";
import { answerWith } from "../../explore/thread.ts";
import { N_PROC } from "../../machine/machine.ts";
import { CProgram } from "../compile/program.ts";
import type { Observation } from "../result.ts";
import { workOf } from "../source/names.ts";
import { ModelRunner, type ModelsRequest } from "./model-runner.ts";

export interface ModelsAnswer {
  readonly observations: readonly Observation[];
  /** If nothing failed: the model that does once test-and-set is split, or null if none does. */
  readonly control?: string | null;
}

answerWith((request: ModelsRequest, progress): ModelsAnswer => {
  const features = featuresOf(request);
  const program = new CProgram(request.facts);
  using runner = new ModelRunner(program, request, features);
  const [observations, passed] = [[] as Observation[], [] as string[]];
  /** The functions of each model that has failed. One that calls them all would fail for the same bug. */
  const broken: string[][] = [];
  const has = (kind: Observation["kind"], requirement?: string): boolean =>
    observations.some(
      (one) => one.kind === kind && (!requirement || one.requirement === requirement),
    );

  for (const name of modelsFor(features)) {
    const { uses, isLarge, checks: requirement, departure, presumes = [] } = MODELS[name];
    if (!requirement || (isLarge && request.isQuick)) continue;
    const functions = program.functionsFor(uses);
    const reached = program.reach(functions);
    const isSpoilt =
      has("undecided") ||
      broken.some((names) => names.every((one) => reached.has(one))) ||
      (has("failed") && (isLarge || has("failed", requirement)));
    const isMoot = presumes.some((other) => has("departs", other));
    if (isSpoilt) observations.push({ kind: "skipped", requirement });
    if (isSpoilt || isMoot) continue;

    progress(`model ${name}`);
    const ending = runner.run(name);
    observations.push({ ...ending, requirement });
    if (ending.kind === "passed" && !departure) passed.push(name);
    if (ending.kind !== "failed") continue;
    broken.push(functions);
    if (uses.length === 1) features.delete(uses[0]); // the other models can do without it
  }
  if (has("failed") || has("undecided")) return { observations };
  progress("the cross-check");
  return { observations, control: passed.find((name) => runner.failsWithSplitTas(name)) ?? null };
});

function featuresOf({ layers, setUp, holds }: ModelsRequest): Set<Feature> {
  const features = new Set<Feature>(layers.flatMap(workOf));
  const sems = setUp.templates.sem ?? [];
  if (sems.length !== 1 || !sems[0].hasOwnMemory) features.add("two semaphores");
  if (setUp.firstNumber < 31 && setUp.firstNumber + setUp.processors >= N_PROC)
    features.add("high numbers");
  if (holds) features.add("two slots");
  return features;
}
