import { join } from "node:path";
import { readResults } from "../../src/report/results-file.ts";

/** From a real quick run, as format 1 wrote it. Never regenerate it: add one for each new format. */
export const V1 = join(import.meta.dir, "../report/fixtures/results-v1.json");

export function resultsWith(change = () => {}) {
  const results = readResults(V1);
  change(results);
  return results;
}

export function makeFail(run, symptom) {
  Object.assign(run.result, { verdict: "fail", symptom, message: "what went wrong" });
}

export function makePass(run) {
  Object.assign(run.result, { verdict: "pass", symptom: null, message: null });
}

export function makeMisfit(broken) {
  Object.assign(broken, {
    misfit: "it does not fit",
    diff: null,
    runs: [],
    controls: [],
    explored: null,
  });
}
