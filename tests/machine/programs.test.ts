// The library as a whole program meets it.
import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { root, scratchFolder } from "../support/commands.ts";
import { backends } from "../support/processors.ts";

setDefaultTimeout(60_000);

const APP = join(root, "tests/fixtures/app.ts");
const bun = (args, options) => execa(process.execPath, args, { reject: false, ...options });

describe.concurrent.each(backends)("on %s", (backend) => {
  test.skipIf(!Bun.which("sh"))(
    "all that a task has written gets through a slow pipe",
    async () => {
      const script = `"$0" "$1" ${backend} print | (sleep 0.5; wc -c)`;
      const { stdout } = await execa("sh", ["-c", script, process.execPath, APP]);
      expect(Number(stdout)).toBe(2 * 5000 * 71);
    },
  );

  test.each([
    [[], "1"],
    [["--no-env-file"], null],
  ])("a task sees its launcher's environment, with flags %j", async (flags, fromFile) => {
    using cwd = scratchFolder();
    writeFileSync(join(cwd.path, ".env"), "FROM_FILE=1\n");
    const { stderr } = await bun([...flags, APP, backend, "environment"], {
      cwd: cwd.path,
      env: { GONE: "1" },
    });
    expect(JSON.parse(stderr)[0]).toEqual(["1", fromFile, null, null]);
  });

  test("a program that has bundled the library is told so, before anything starts", async () => {
    using out = scratchFolder();
    await Bun.build({ entrypoints: [APP], target: "bun", outdir: out.path });
    const { stderr } = await bun([join(out.path, "app.js"), backend, "environment", APP]);
    expect(stderr).toMatch(/error.*semlab cannot be bundled/);
  });
});
