import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { descendantsOf, isAlive, root, scratchFolder, semlab, some } from "../support/commands.ts";
import { backends, hasProcesses, until } from "../support/processors.ts";

setDefaultTimeout(60_000);

const ENDLESS = "scenario fifo-single --items 2e9 --backend processes";
const SIGNALS = some(["SIGKILL", "SIGINT", "SIGTERM"]);

/** Signals the command once it has that many descendants, and waits until none is left. */
async function interrupt(command, signal, descendants) {
  let pids = [];
  await until(() => {
    pids = descendantsOf(command.pid);
    return pids.length >= descendants;
  });
  process.kill(command.pid, signal);
  const { failed } = await command;
  await until(() => !pids.some(isAlive));
  return failed;
}

describe.if(hasProcesses)("no process outlives", () => {
  test.each(SIGNALS)("scenario after %s", async (signal) => {
    expect(await interrupt(semlab(ENDLESS), signal, 2)).toBe(true);
  });

  test("`bun run` after SIGKILL", async () => {
    const command = execa(process.execPath, ["run", ...ENDLESS.split(" ")], {
      cwd: root,
      reject: false,
    });
    expect(await interrupt(command, "SIGKILL", 3)).toBe(true);
  });

  test.each(some(SIGNALS, 0))("report after %s, and the previous report stands", async (signal) => {
    using out = scratchFolder();
    using temporary = scratchFolder();
    writeFileSync(join(out.path, "report.md"), "previous");
    const command = semlab(["report", "--quick", "--backend", "processes", "--out", out.path], {
      env: { TMPDIR: temporary.path },
    });
    expect(await interrupt(command, signal, 3)).toBe(true);
    expect(readFileSync(join(out.path, "report.md"), "utf8")).toBe("previous");
    expect(readdirSync(out.path, { recursive: true }).sort()).toEqual(["logs", "report.md"]);
  });

  test("a hang", async () => {
    const command = semlab("scenario --break lost-wakeup --backend processes --timeout 0.3");
    await until(() => descendantsOf(command.pid).length === 2);
    const pids = descendantsOf(command.pid);
    expect((await command).stdout).toContain("FAIL: hang");
    expect(pids.filter(isAlive)).toEqual([]);
  });

  test("a killed processor, which is reported as a crash", async () => {
    const command = semlab("scenario fifo-single --items 1e8 --backend processes");
    await new Promise((running) => command.stderr.once("data", running));
    const pids = descendantsOf(command.pid);
    process.kill(pids[1], "SIGKILL");
    const { stdout, exitCode } = await command;
    expect(stdout).toMatch(/CRASH: processor \d was killed by SIGKILL/);
    expect([exitCode, pids.filter(isAlive)]).toEqual([1, []]);
  });
});

test.concurrent.if(hasProcesses).each(some(backends, 0))(
  "a run on %s that is stopped and resumed is no hang",
  async (backend) => {
    const command = semlab(`scenario fifo-single --timeout 0.5 --backend ${backend}`);
    await new Promise((running) => command.stderr.once("data", running));
    const pids = [command.pid, ...descendantsOf(command.pid)];
    for (const pid of pids) process.kill(pid, "SIGSTOP");
    await Bun.sleep(1600);
    for (const pid of pids.toReversed()) process.kill(pid, "SIGCONT");
    expect((await command).stdout).toContain("PASS");
  },
);
