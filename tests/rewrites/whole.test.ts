// Whole rewrites of src/sync/, each put through all that a student runs.
import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isCaught } from "../../src/report/verdict.ts";
import { slow, slowest } from "../support/commands.ts";
import { design, projectWith } from "../support/project.ts";
import { RIGHT } from "./cases.ts";

setDefaultTimeout(240_000);

const REWRITES = {
  array: design("array"),
  queue: design("queue"),
  linked: design("linked"),
  "Problems 1 and 2 alone": RIGHT["Problems 1 and 2 alone"],
  "the five files of release 0.1": design("released"),
};

describe.skipIf(slow)(`a rewrite${slow}`, () => {
  test.each(Object.keys(REWRITES))("%s passes tsc and the tests", async (name) => {
    using project = projectWith(REWRITES[name]);
    expect(await project.bun("x tsc")).toMatchObject({ stdout: "", exitCode: 0 });
    expect((await project.bun("test")).stderr).toContain("\n 0 fail");
  });

  for (const [name, files] of Object.entries(REWRITES)) {
    const why = name === "queue" ? "" : slowest;
    test.skipIf(why)(`${name} passes a quick report${why}`, async () => {
      using project = projectWith(files);
      const report = await project.bun("run report --quick --json");
      expect(JSON.parse(report.stdout)).toMatchObject({ verdict: "pass", problems: [] });
      const results = JSON.parse(readFileSync(join(project.path, "reports/results.json"), "utf8"));
      expect(results.explorer.models.filter(({ verdict }) => verdict !== "verified")).toEqual([]);
      expect(results.breaks.filter(isCaught).length).toBeGreaterThanOrEqual(6);
    });
  }

  test("the library behaves as released on the five files of release 0.1", async () => {
    using project = projectWith(design("released"));
    const { stderr } = await project.bun("test tests/library", { ALL_TESTS: "1" });
    expect(stderr).toMatch(/\n [1-9]\d+ pass\n( \d+ skip\n)? 0 fail/);
  });
});
