import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { availableParallelism } from "node:os";
import { FAULTS } from "../../src/faults/faults.ts";
import { applyEdits } from "../../src/faults/patch.ts";
import { semlabJson } from "../support/commands.ts";
import { backends } from "../support/processors.ts";

setDefaultTimeout(60_000);

test("an edit must match exactly once, and its text is taken literally", () => {
  expect(applyEdits("a b", [["b", "$&"]], "here")).toBe("a $&");
  expect(() => applyEdits("a b", [["c", ""]], "fault x")).toThrow(
    'fault x: "c" must occur once; found 0',
  );
  expect(() => applyEdits("a a", [["a", ""]], "fault x")).toThrow("found 2");
});

describe.each(backends)("on %s", (backend) => {
  for (const [fault, { expected, needsTwoCores, widen }] of Object.entries(FAULTS)) {
    const line = `scenario --break ${fault} --backend ${backend}`;

    test.skipIf(needsTwoCores && availableParallelism() < 2)(`${fault} is caught`, async () => {
      const result = await semlabJson(`${line} --timeout 0.2`);
      expect(result).toMatchObject({ exitCode: 1, verdict: "fail", fault, backend });
      expect(expected).toContain(result.symptom);
    });

    if (!widen) continue;
    test(`the yield of ${fault} alone does no harm`, async () => {
      const result = await semlabJson(`${line} --control --items 10000`);
      expect(result).toMatchObject({ exitCode: 0, verdict: "pass", control: true });
    });
  }
});
