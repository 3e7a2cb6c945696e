// The report and its archive, from real runs on a copy of the project.
import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { runScenario } from "../../src/report/run/collect.ts";
import { root, scratchFolder, slow } from "../support/commands.ts";
import { design, projectWith } from "../support/project.ts";
import { edit } from "../support/sources.ts";

setDefaultTimeout(240_000);

const QUEUE = design("queue");
const QUICK = "run report --quick --backend workers";
const withSem = (...edits) => ({ ...QUEUE, "sem.ts": edit(QUEUE["sem.ts"], edits) });
const read = (project, name) => readFileSync(join(project.path, "reports", name), "utf8");

test.concurrent.each([
  ["a syntax error", "let = ;"],
  ["a throw", "null.x;"],
])("%s stops the report with its line, and the previous one stands", async (_, code) => {
  using project = projectWith(
    withSem(["export const SEM_BYTES", `${code}\nexport const SEM_BYTES`]),
  );
  project.write("../../reports/report.md", "previous");
  const { stderr, exitCode } = await project.bun(QUICK);
  expect(stderr).toStartWith("report: src/sync/sem.ts:22: The file does not load");
  expect([exitCode, read(project, "report.md")]).toEqual([2, "previous"]);
});

describe.skipIf(slow)(`a hand-in${slow}`, () => {
  test("a break's run that outlasts its time is replaced by a short one", async () => {
    const run = { args: ["semaphore", "--items", "1e8"], backend: "workers" };
    await runScenario(run, root, null, 1);
    expect(run).toMatchObject({
      args: ["semaphore", "--items", "1000"],
      error: null,
      result: { sizes: { items: 1000 } },
    });
  });

  test("is of the source as it was at the start, and a FAIL ends with what to mend", async () => {
    using project = projectWith(withSem(["    m.mask();\n", ""]));
    const running = project.bun(QUICK);
    await new Promise((started) => running.stderr.once("data", started));
    project.write("sem.ts", QUEUE["sem.ts"]);
    const { stdout, stderr, exitCode } = await running;
    expect(exitCode).toBe(1);
    expect(stdout.split("\n").at(-1)).toMatch(
      /^Mend this first: .*sem\.ts:\d+: SIGUSR1 is not blocked/,
    );
    expect(stderr).toContain("The source has changed since these runs (src/sync/sem.ts)");
    expect(read(project, "report.md")).not.toContain("m.mask()");
  });

  test("packs the helpers and links that it needs, nothing else, and runs when unpacked", async () => {
    const HELPER = `../mine/ünï 王 "${"x".repeat(100)}.ts`;
    using project = projectWith({
      ...withSem(
        ["m.sleeperNumber()", "whoAmI(m)"],
        ["export const SEM_BYTES", 'import { whoAmI } from "./link.ts";\nexport const SEM_BYTES'],
      ),
      "../mine/who.ts": `export * from './${HELPER.slice(8)}';`,
      [HELPER]: "export const whoAmI = (m) => m.sleeperNumber();",
      "sem.ts~": "a backup",
      "odd\nname.ts": "",
      "old.tar.gz": "",
    });
    symlinkSync("../mine/who.ts", join(project.path, "src/sync/link.ts"));
    expect((await project.bun(QUICK)).exitCode).toBe(0);
    const report = read(project, "report.md");
    expect(report).toContain("export const whoAmI");
    expect(report).toMatch(
      /The author's own files are `src\/sync\/spinlock.ts`, `src\/sync\/sem.ts`/,
    );
    expect(report).toContain("src/sync/tas.ts (supplied by semlab)");

    using unpacked = scratchFolder();
    const { stdout } = await execa(
      "tar",
      ["xvzf", join(project.path, "reports/submission.tar.gz")],
      { cwd: unpacked.path },
    );
    expect(stdout).not.toMatch(/\.[ch]$|verify|tests\/|docs\/|~|odd|\.tar\.gz/m);
    const cwd = join(unpacked.path, "semlab");
    const { dependencies } = JSON.parse(readFileSync(join(cwd, "package.json"), "utf8"));
    mkdirSync(join(cwd, "node_modules/@ast-grep"), { recursive: true });
    for (const name of Object.keys(dependencies))
      symlinkSync(join(root, "node_modules", name), join(cwd, "node_modules", name));
    const bun = (line) => execa(process.execPath, line.split(" "), { cwd, reject: false });
    expect((await bun("run scenario fifo-acid --items 1000")).stdout).toContain("PASS");
    expect((await bun("run scenario --break lock-order")).stdout).toContain("FAIL: corruption");
    expect((await bun("run explore sem-timeout")).exitCode).toBe(0);

    expect((await project.bun("run report --from reports/results.json")).stderr).not.toContain(
      "has changed",
    );
    writeFileSync(join(project.path, "src/machine/backoff.ts"), "// changed\n", { flag: "a" });
    expect((await project.bun("run report --from reports/results.json")).stderr).toContain(
      "has changed",
    );
  });

  test("an endless loop under the timings is a hang, with the operation's name", async () => {
    using project = projectWith(withSem(["  s.value[0]++;", "  for (;;);"]));
    const { stderr, exitCode } = await project.bun("run bench --timings --quick");
    expect([stderr, exitCode]).toEqual([
      expect.stringContaining("hang: no end to semInc + semWait"),
      70,
    ]);
  });

  test.if(existsSync("/bin/sh"))(
    "a limit of the machine is a harness error, and no FAIL",
    async () => {
      using project = projectWith({});
      const line = `ulimit -n 40; "$0" scripts/report.ts --quick --backend workers --json`;
      const { stdout, exitCode } = await execa("/bin/sh", ["-c", line, process.execPath], {
        cwd: project.path,
        reject: false,
      });
      expect([JSON.parse(stdout).verdict, exitCode]).toEqual(["incomplete", 70]);
      expect(read(project, "report.md").split("\n## ")[0]).not.toContain("FAIL");
    },
  );
});
