import { afterAll, expect, setDefaultTimeout, test } from "bun:test";
import { Explorer } from "../../src/explore/explore.ts";
import { describeModel, isOfLibrary, SYNC_MODELS } from "../../src/explore/models/models.ts";
import { some } from "../support/commands.ts";
import { inSync } from "../support/sources.ts";
import { CANNOT_CHECK, RIGHT, WRONG } from "./cases.ts";

setDefaultTimeout(60_000);

const QUICK = SYNC_MODELS.filter(
  (name) => !describeModel(name).isLarge && !isOfLibrary(describeModel(name)),
);
const explorer = new Explorer();
afterAll(() => explorer[Symbol.asyncDispose]());

/** The first result that is not "verified", if there is one. */
async function firstFinding(files) {
  for (const model of QUICK) {
    const result = await explorer.explore({ model, maxStates: 1e6 }, inSync(files));
    if (result && result.verdict !== "verified") return result;
  }
}

function marked(files) {
  for (const { path, text } of inSync(files)) {
    const at = text.split("\n").findIndex((line) => line.includes("HERE"));
    if (at >= 0) return { file: path, line: at + 1 };
  }
  return { line: expect.any(Number) };
}

test.each(some(Object.keys(RIGHT)))("%s is verified", async (name) => {
  expect(await firstFinding(RIGHT[name])).toBeUndefined();
});

test.each(some(Object.keys(WRONG)))("%s is told with its line", async (name) => {
  const [kind, files] = WRONG[name];
  expect(await firstFinding(files)).toMatchObject({ verdict: "violation", kind, ...marked(files) });
});

test.each(some(Object.keys(CANNOT_CHECK)))(
  "%s cannot be checked, and its line is named",
  async (name) => {
    const files = CANNOT_CHECK[name];
    expect(await firstFinding(files)).toMatchObject({ verdict: "cannot-check", ...marked(files) });
  },
);
