// What a report's runs and models show of each requirement of the assignment.
import { namesIn } from "../base/usage-error.ts";
import type { ModelResult } from "../explore/result.ts";
import { type Check, REQUIREMENTS, type RequirementName } from "../explore/rules/requirements.ts";
import { N_PROC } from "../machine/machine.ts";
import type { Results, Run } from "./results.ts";
import { correctRuns, passed } from "./verdict.ts";

export interface Shown extends Check {
  readonly runs: readonly Run[];
  readonly models: readonly ModelResult[];
  /** The explorer could not check one of its models, so it rests on the runs alone. */
  readonly lacksModel: boolean;
}

/** Earlier releases did not say what each model checks. */
export function namesChecks({ explorer }: Results): boolean {
  return explorer.models.some(({ checks, model }) => checks || model === "layout");
}

export function requirementsShown(results: Results): Shown[] {
  const { correct, explorer } = results;
  const stressed: Partial<Record<RequirementName, readonly Run[]>> = {
    "lock-excludes": correct.counter,
    "sem-counts": correct.semaphore,
    "64-processors": correctRuns(results).filter((run) => run.result?.sizes.procs === N_PROC),
    "fifo-many-readers": correct.multi,
    "acid-one-writer": correct.single,
    "acid-many-writers": correct.acid,
  };
  // The explorer stops at a bug, and a model that it then leaves out might have failed too.
  const isCutShort = explorer.models.at(-1)?.verdict === "violation";
  const isUnreadable = explorer.models.some(
    ({ model, verdict }) => model === "layout" && verdict === "cannot-check",
  );

  return namesIn(REQUIREMENTS)
    .filter((name) => name !== "cv-wakes")
    .map((name) => {
      const [runs, models] = [
        stressed[name] ?? [],
        explorer.models.filter(({ checks }) => checks === name),
      ];
      const hasFailed =
        runs.some((run) => run.result && !passed(run)) ||
        models.some(({ verdict }) => verdict === "violation");
      const checked = models.filter(({ verdict }) => verdict !== "cannot-check");
      const lacksModel = checked.length < models.length || isUnreadable;
      const allPassed =
        runs.every(passed) && checked.every(({ verdict }) => verdict === "verified");
      const isShown =
        allPassed && (runs.length > 0 || (models.length > 0 && !isCutShort && !lacksModel));
      return {
        name,
        runs,
        models,
        lacksModel,
        result: hasFailed ? "fail" : isShown ? "pass" : "unchecked",
      };
    });
}
