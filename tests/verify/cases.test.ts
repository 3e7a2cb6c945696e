import { beforeAll, describe, expect, test } from "bun:test";
import { slow, slowest } from "../support/commands.ts";
import * as code from "./cases.ts";
import { blamed } from "./edits.ts";
import * as programs from "./program-cases.ts";
import { skipped, verifyAll } from "./solutions.ts";

const like = (pattern) =>
  typeof pattern === "string" ? expect.stringContaining(pattern) : expect.stringMatching(pattern);

const SUITES = [
  ["gcc", "the code", code, slow],
  ["gcc", "the program", programs, slow],
  ["clang", "the code", code, slowest],
  ["clang", "the program", programs, slowest],
];

for (const [CC, about, { PASS, FAIL, INCONCLUSIVE, DEPARTS = [] }, tier] of SUITES) {
  const why = skipped || tier || (Bun.which(CC) ? "" : ` (skipped: there is no ${CC})`);

  describe.skipIf(why)(`${about}, with ${CC}${why}`, () => {
    const cases = [...PASS, ...FAIL, ...INCONCLUSIVE, ...DEPARTS];
    let results = [];
    const resultOf = (title) => results[cases.findIndex(([one]) => one === title)];
    beforeAll(async () => {
      results = await verifyAll(
        cases.map(([, files]) => files),
        { env: { CC } },
      );
    }, 500_000);

    test.each(PASS)("it passes where %s", (title, _, sign) => {
      const { verdict, findings, found, assumed, evidence, control } = resultOf(title);
      expect({ verdict, findings }).toEqual({ verdict: "pass", findings: [] });
      expect(
        [...found, ...assumed, ...evidence.map(({ kind, name }) => `${kind} ${name}`)].join("\n"),
      ).toContain(sign);
      expect(control).toBeString();
    });

    test.each(FAIL)("it fails where %s", (title, _, kind, line) => {
      const {
        verdict,
        findings: [first],
      } = resultOf(title);
      expect([verdict, first?.kind, first && blamed(first), first?.message]).toEqual([
        "fail",
        like(kind),
        like(line),
        expect.any(String),
      ]);
      if (first.trace) expect(first.reproduced).toBe(true);
    });

    test.each(INCONCLUSIVE)("it has no verdict where %s", (title, _, kind, cause) => {
      const {
        verdict,
        findings: [first],
      } = resultOf(title);
      expect([verdict, first?.kind, first?.message]).toEqual([
        "inconclusive",
        like(kind),
        like(cause),
      ]);
    });

    test.each(DEPARTS)("it passes with a departure where %s", (title, _, check, kind, line) => {
      const { verdict, findings, departures, checks } = resultOf(title);
      expect({ verdict, findings }).toEqual({ verdict: "pass", findings: [] });
      expect(departures.map((one) => [one.kind, blamed(one)])).toEqual([
        [kind, line && like(line)],
      ]);
      expect(checks.filter(({ result }) => result === "departs")).toEqual([
        { name: check, result: "departs" },
      ]);
    });
  });
}
