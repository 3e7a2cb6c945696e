// As on a Mac without developer tools: the platform is darwin, and there is no taskset, git or cc.
import { expect, setDefaultTimeout, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { root, scratchFolder, semlab, slow } from "../support/commands.ts";

setDefaultTimeout(200_000);

const env = { BUN_OPTIONS: "--preload ./tests/support/macos.ts", PATH: "", CC: "" };

test.skipIf(slow)(
  `the quick report runs on Workers alone, and says what it left out${slow}`,
  async () => {
    using out = scratchFolder();
    const { stdout } = await semlab(["report", "--quick", "--json", "--out", out.path], {
      env,
      cwd: root,
    });
    expect(JSON.parse(stdout)).toMatchObject({ verdict: "pass", problems: [] });
    const report = readFileSync(join(out.path, "report.md"), "utf8");
    expect(report).toContain("This system offers no CPU affinity");
    expect(report).toMatch(/The processes back end did not run: it is untested on darwin/);
    expect(report).not.toMatch(/On \*\*processes|taskset -c|\*\*Author|†/);
  },
);

test("the tests that need Linux or a compiler skip, with the reason", async () => {
  const files = ["tests/verify", "tests/machine/orphans", "tests/bench", "tests/readme"];
  const { stderr, exitCode } = await execa(
    process.execPath,
    ["test", "--preload", "./tests/support/macos.ts", ...files],
    { env: { ...env, BUN_OPTIONS: "", FORCE_COLOR: undefined }, cwd: root, reject: false },
  );
  expect(stderr).toMatch(/\(skip\) the samples \(skipped: it needs Linux/);
  expect(stderr).toMatch(/ 0 fail/);
  expect(exitCode).toBe(0);
});
