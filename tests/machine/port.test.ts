// The parts of the macOS port that Linux can run.
import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { readdirSync } from "node:fs";
import { execa } from "execa";
import { descendantsOf, isAlive, root, scratchFolder, slow } from "../support/commands.ts";
import { hasProcesses, until } from "../support/processors.ts";

setDefaultTimeout(60_000);

function likeMacos(args, env = {}, preload = "") {
  const BUN_OPTIONS = `--preload ./tests/support/like-macos.ts ${preload}`.trim();
  return execa(process.execPath, args, { cwd: root, reject: false, env: { BUN_OPTIONS, ...env } });
}

describe.concurrent.if(hasProcesses)("as on macOS", () => {
  test("processes share a temporary file, which leaves no name behind", async () => {
    using temporary = scratchFolder();
    const { stdout } = await likeMacos(["docs/example/main.ts", "processes"], {
      TMPDIR: temporary.path,
    });
    expect(stdout).toBe("processes: the words add up to 500500");
    expect(readdirSync(temporary.path).filter((name) => name.startsWith("semlab"))).toEqual([]);
  });

  test("the back end runs only when it is named", async () => {
    const ask =
      'import { BACKENDS } from "./src/machine/region.ts"; console.log(BACKENDS.processes.whyUnavailable())';
    expect((await likeMacos(["-e", ask])).stdout).toContain("runs only with --backend processes");
  });

  test.skipIf(slow)(`the probe refuses a port that loses wake-ups${slow}`, async () => {
    const line = "scripts/scenario.ts --backend processes".split(" ");
    const { stderr, exitCode } = await likeMacos(
      line,
      {},
      "--preload ./tests/fixtures/deaf-process.ts",
    );
    expect(stderr).toContain("a probe of its signals failed: wake-up 1 was lost");
    expect(exitCode).toBe(2);
  });

  test("a sleeping processor dies with its launcher, without --no-orphans", async () => {
    const program = `import { regionOn, run, untilWaiting } from "./tests/support/processors.ts";
      const region = regionOn("processes"); run(region, 1, "wait"); await untilWaiting(region, 0); console.log("asleep");`;
    const launcher = likeMacos(["-e", program]);
    await new Promise((asleep) => launcher.stdout.once("data", asleep));
    const children = descendantsOf(launcher.pid);
    expect(children).toHaveLength(1);
    launcher.kill("SIGKILL");
    await until(() => !children.some(isAlive));
  });
});
