import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { availableParallelism } from "node:os";
import { FAULTS } from "../../src/faults/faults.ts";
import { semlabJson, some } from "../support/commands.ts";
import { backends } from "../support/processors.ts";

setDefaultTimeout(60_000);

// Those that can share the machine come together.
const inOrder = Object.keys(FAULTS).toSorted(
  (a, b) => FAULTS[a].needsTwoCores - FAULTS[b].needsTwoCores,
);

describe.each(backends)("on %s", (backend) => {
  for (const fault of inOrder) {
    const { expected, needsTwoCores, addsYield, scenario } = FAULTS[fault];
    const line = `scenario --break ${fault} --backend ${backend}`;

    // A race that needs two cores gets both to itself, and a run that is long enough to be on both.
    const alone = test.skipIf(availableParallelism() < 2);
    const length = scenario === "counter" ? " --items 3e6" : "";
    (needsTwoCores ? alone : test.concurrent)(`${fault} is caught`, async () => {
      const result = await semlabJson(`${line} --timeout 0.2${length}`);
      expect(result).toMatchObject({ exitCode: 1, verdict: "fail", fault, backend });
      expect(expected).toContain(result.symptom);
    });

    if (!addsYield || !some(backends).includes(backend)) continue;
    test.concurrent(`the yield of ${fault} alone does no harm`, async () => {
      const result = await semlabJson(`${line} --control --items 10000`);
      expect(result).toMatchObject({ exitCode: 0, verdict: "pass", control: true });
    });
  }
});
