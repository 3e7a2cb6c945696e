// What the commands say of a student's code.
import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { slow, slowest, some } from "../support/commands.ts";
import { backends } from "../support/processors.ts";
import { projectWith } from "../support/project.ts";
import { edit } from "../support/sources.ts";
import { ARRAY, CANNOT_CHECK, FIXED_SIZE } from "./cases.ts";

setDefaultTimeout(240_000);

const withSem = (...edits) => projectWith({ ...ARRAY, "sem.ts": edit(ARRAY["sem.ts"], edits) });
const INIT = "  s.count[0] = count;";
const INC = "  s.count[0]++;";

test.concurrent("printing spoils no JSON, and a failing trace shows it beside each line's code", async () => {
  using project = withSem(
    [INIT, `${INIT} console.log("init");`],
    [INC, `${INC} console.log("count is", s.count[0]); process.stdout.write("!");`],
    ["    s.machine.mask();\n", ""],
  );
  const explored = await project.bun("run explore sem-handoff --json");
  expect(JSON.parse(explored.stdout).models[0].trace.rows).toContainEqual(
    expect.objectContaining({
      text: expect.stringContaining('prints "count is 1"'),
      source: expect.stringContaining("s.count[0]++"),
    }),
  );
  expect(explored.stderr.split("\n").at(-1)).toMatch(
    /^VIOLATION in sem-handoff: src\/sync\/sem.ts:\d+/,
  );
  const run = await project.bun(
    "run scenario semaphore --procs 2 --items 500 --timeout 0.3 --json",
  );
  expect(JSON.parse(run.stdout).scenario).toBe("semaphore");
  expect(run.stderr.match(/ prints: /g).length).toBeLessThan(10);
});

test.concurrent.each(some(backends))(
  "a throw on %s is told with its file and line",
  async (backend) => {
    using project = withSem([INC, `${INC} s.nothing[0]++;`]);
    const { stdout } = await project.bun(`run scenario semaphore --procs 2 --backend ${backend}`);
    expect(stdout).toContain("CRASH: src/sync/sem.ts:72: processor");
  },
);

describe.skipIf(slow)(`with a student's code${slow}`, () => {
  test("a throw in init is told with its line, and an endless loop there is a hang", async () => {
    using throws = withSem([INIT, "  s.nothing[0] = count;"]);
    expect((await throws.bun("run scenario semaphore")).stdout).toContain(
      "CRASH: src/sync/sem.ts:36: ",
    );
    using loops = withSem([INIT, "  for (;;);"]);
    expect((await loops.bun("run scenario semaphore")).stdout).toMatch(/HANG: .*\n.*sem\.ts:36: /);
  });

  test("a FIFO of fixed size is resized for a stress run", async () => {
    using project = projectWith(FIXED_SIZE);
    const { stdout } = await project.bun(
      "run scenario fifo-acid --capacity 100 --items 6000 --json",
    );
    expect(JSON.parse(stdout)).toMatchObject({
      verdict: "pass",
      weak: false,
      sizes: { capacity: 64 },
    });
  });

  test.skipIf(slowest)(
    `bun test fails and ends, even if the code never finishes loading${slowest}`,
    async () => {
      using project = withSem(["export const SEM_BYTES", "for (;;);\nexport const SEM_BYTES"]);
      expect((await project.bun("test")).exitCode).toBe(1);
    },
  );

  test.skipIf(slowest)(
    `a report on code that the explorer cannot check rests on its stress runs, and says so${slowest}`,
    async () => {
      using project = projectWith(CANNOT_CHECK.randomness);
      expect((await project.bun("run explore --quick")).exitCode).toBe(3);
      expect((await project.bun("run report --quick")).exitCode).toBe(0);
      const [front] = (await Bun.file(`${project.path}/reports/report.md`).text()).split("\n## ");
      expect(front).toMatch(/No model: No wake-up is lost/);
      expect(front).toMatch(/sem\.ts:\d+: .*Math\.random/);
    },
  );
});
