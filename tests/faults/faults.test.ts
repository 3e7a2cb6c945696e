import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { availableParallelism } from "node:os";
import { FAULTS } from "../../src/faults/faults.ts";
import { semlabJson } from "../support/commands.ts";
import { backends } from "../support/processors.ts";
import { fittingFaults } from "../support/sources.ts";

setDefaultTimeout(60_000);

describe.each(backends)("on %s", (backend) => {
  for (const fault of fittingFaults) {
    const { expected, needsTwoCores, addsYield } = FAULTS[fault];
    const line = `scenario --break ${fault} --backend ${backend}`;

    test.skipIf(needsTwoCores && availableParallelism() < 2)(`${fault} is caught`, async () => {
      const result = await semlabJson(`${line} --timeout 0.2`);
      expect(result).toMatchObject({ exitCode: 1, verdict: "fail", fault, backend });
      expect(expected).toContain(result.symptom);
    });

    if (!addsYield) continue;
    test(`the yield of ${fault} alone does no harm`, async () => {
      const result = await semlabJson(`${line} --control --items 10000`);
      expect(result).toMatchObject({ exitCode: 0, verdict: "pass", control: true });
    });
  }
});
