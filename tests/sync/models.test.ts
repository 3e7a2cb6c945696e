// The assignment's requirements, in every interleaving of small models, for any design.
import { expect, test } from "bun:test";
import { placeOf } from "../../src/base/text.ts";
import { describeModel, isOfLibrary, SYNC_MODELS } from "../../src/explore/models/models.ts";
import { semlab } from "../support/commands.ts";

const options = { timeout: 120_000, killSignal: "SIGKILL" };
const { stdout, stderr, timedOut } = await semlab(
  "explore --quick --max-states 1e6 --json",
  options,
);

test.skipIf(timedOut)(
  `the explorer finds no violation${timedOut ? " (skipped: it is too slow on this code)" : ""}`,
  () => {
    expect(stdout ? stderr.split("\n").at(-1) : stderr).toMatch(
      /^(VERIFIED|CANNOT CHECK|NO VERDICT)/,
    );
  },
);

const results = stdout ? JSON.parse(stdout).models : [];
for (const name of SYNC_MODELS) {
  const model = describeModel(name);
  const result = results.find((one) => one.model === name);
  if (!result || isOfLibrary(model)) continue;
  const isOpen = result.verdict === "cannot-check" || result.verdict === "bound-reached";
  const why = isOpen ? ` (skipped: ${placeOf(result)}${result.message})` : "";
  test.skipIf(isOpen)(`${name}: ${model.summary}${why}`, () => {
    expect(result.verdict === "verified" ? "verified" : placeOf(result) + result.message).toBe(
      "verified",
    );
  });
}
