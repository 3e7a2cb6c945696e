// Loads src/sync/ with a fault or with any edits, then explores a model or compares two searches.
import { readFileSync } from "node:fs";
import installPatch, { applyEdits } from "../../src/faults/patch.ts";

self.onmessage = async ({ data: { model, fault, file, edits, job } }) => {
  if (fault) installPatch({ fault, parts: "break" });
  const load = ({ path }) => ({
    contents: applyEdits(readFileSync(path, "utf8"), edits, file),
    loader: "ts",
  });
  if (edits)
    Bun.plugin({ setup: (build) => build.onLoad({ filter: new RegExp(`sync.${file}$`) }, load) });
  const { MODELS } = await import("../../src/explore/models.ts");
  if (job === "compare") return postMessage((await import("./unreduced.ts")).compare(model));

  const { replaySchedule, verify } = await import("../../src/explore/verify.ts");
  const { parseSchedule } = await import("../../src/explore/schedule.ts");
  const found = verify(MODELS[model], 300_000);
  postMessage({
    ...found,
    replayed: found.schedule && replaySchedule(MODELS[model], parseSchedule(found.schedule)),
  });
};
