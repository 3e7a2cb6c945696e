import { expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { parseNumber } from "../../scripts/cli.ts";
import { whyTooOld } from "../../src/machine/bun-version.ts";
import { root, semlab, semlabJson } from "../support/commands.ts";

setDefaultTimeout(60_000);

test("a count may be written in four ways, but not ambiguously", () => {
  for (const text of ["1000000", "1_000_000", "1,000,000", "1e6"])
    expect(parseNumber("items", text)).toBe(1e6);
  for (const text of ["", "1,5", "1.000.000", "0x10", "Infinity", "12abc"]) {
    expect(() => parseNumber("items", text)).toThrow("--items must be a number");
  }
});

test.concurrent.each([
  ["nonesuch", "report | scenario | explore | bench"],
  ["scenario constructor", "counter, semaphore, fifo-single, fifo-acid or fifo-multi"],
  ["scenario counter extra", "unexpected argument"],
  ["scenario --nope", "unknown flag --nope; the flags are --list"],
  ["scenario --items", "--items needs a value"],
  ["scenario --items -1", "--items must be a whole number from 1"],
  ["scenario --writers 64", "from 1 to 63 (64 processors, 1 reader); got 64"],
  ["scenario counter --writers 2", "counter accepts --procs and --items"],
  ["scenario --timeout 0", "--timeout must be from 0.1"],
  ["scenario --backend threads", "workers or processes"],
  ["scenario --break it", "no-lock, split-tas"],
  ["scenario --control", "--control needs"],
  ["explore nonesuch", "spinlock, sem-try"],
  ["explore --replay a1", "needs a MODEL"],
  ["explore spinlock --replay ?", "a schedule like a12b9"],
  ["explore --max-states 0", "--max-states must be"],
  ["report --cores 1,9999", "--cores must be"],
  ["report --from gone.json", "no such file"],
  ["report --from gone.json --quick", "accepts no --quick"],
  ["verify", "name a folder"],
  ["verify nonesuch", "there is no folder"],
  ["bench --quick=yes", "accepts no value"],
])("`%s` exits 2 and says what is allowed", async (line, message) => {
  const { exitCode, stdout, stderr } = await semlab(line);
  expect(stderr).toContain(message);
  expect([exitCode, stdout]).toEqual([2, ""]);
});

test.concurrent.each(["report", "scenario", "explore", "bench", "verify"])(
  "%s has --help",
  async (name) => {
    expect(await semlab(`${name} --help`)).toMatchObject({
      exitCode: 0,
      stdout: expect.stringContaining("--json"),
    });
  },
);

test.if(existsSync("/dev/full"))(
  "lost output is an error, unless the reader has left",
  async () => {
    const line = "scenario counter --items 1 --json";
    const full = await execa(
      "sh",
      ["-c", `"$0" scripts/semlab.ts ${line} >/dev/full`, process.execPath],
      { cwd: root, reject: false },
    );
    expect(full).toMatchObject({
      exitCode: 70,
      stderr: expect.stringContaining("its output was lost: ENOSPC"),
    });
    const command = semlab(line);
    command.stdout.destroy();
    expect((await command).exitCode).toBe(0);
  },
);

test("an old Bun is told what is needed, and how to get it", () => {
  expect(whyTooOld("1.3.14")).toMatch(/needs Bun 1\.4\.5 .* this is Bun 1\.3\.14.*bun upgrade/);
  expect(["1.4.5", "1.4.5-canary.1", "1.10.0", "2.0.0"].map(whyTooOld)).toEqual([
    null,
    null,
    null,
    null,
  ]);
});

test.each(["report", "scenario", "explore", "bench", "verify"])(
  "%s looks at Bun's version first",
  (name) => {
    expect(readFileSync(join(root, `scripts/${name}.ts`), "utf8")).toMatch(
      /^import ["']\.\/require-bun/,
    );
  },
);

test("where processes cannot run, asking for them says why", async () => {
  const env = { BUN_OPTIONS: "--preload ./tests/support/other-cpu.ts" };
  const { exitCode, stderr } = await semlab("scenario --backend processes", { env, cwd: root });
  expect(stderr).toContain("the processes back end cannot run here: it needs Linux on x86-64");
  expect(exitCode).toBe(2);
});

test("explore exits 0, 1 or 3 by its verdict", async () => {
  const lines = [
    "explore spinlock",
    "explore --break split-tas",
    "explore spinlock --max-states 5",
  ];
  expect(await Promise.all(lines.map(semlabJson))).toMatchObject([
    {
      exitCode: 0,
      models: [{ model: "spinlock", fault: null, verdict: "verified", schedule: null }],
    },
    {
      exitCode: 1,
      models: [{ fault: "split-tas", verdict: "violation", schedule: expect.any(String) }],
    },
    { exitCode: 3, models: [{ verdict: "bound-reached", states: 5 }] },
  ]);
});
