import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compilerCommand } from "../../src/verify/compile/tools.ts";
import { descendantsOf, isAlive, scratchFolder, semlab } from "../support/commands.ts";
import { changed, everywhere, SEM, skipped, verifyAll, writeFolder } from "./solutions.ts";

setDefaultTimeout(120_000);

const inInc = (code) => changed(SEM, { "sem.c": [["s->count++;", `s->count++; ${code}`]] });

test("without a compiler, or off Linux, it says what it needs", async () => {
  const { exitCode, stderr } = await semlab("verify .", { env: { CC: "no-such-cc" } });
  expect(exitCode).toBe(2);
  expect(stderr).toMatch(/needs a C compiler, and there is no no-such-cc|Linux/);
});

describe.skipIf(skipped)(`verify${skipped}`, () => {
  test.concurrent("is inconclusive where it cannot tell, and gives the cause", async () => {
    const byMain = changed(inInc("if (!ready) exit(1);"), {
      "sem.h": [["extern int", "extern int ready,"]],
      "main.c": [
        ["int my_procnum;", "int my_procnum, ready;"],
        ["  sem_init", '  if (scanf("%d", &ready) != 1) return 1;\n  sem_init'],
      ],
    });
    const cases = [
      [inInc("oops"), /^sem.c does not compile: sem.c:32:\d+: error: /],
      [inInc("syscall(202);"), /sem_inc calls syscall, which cannot be simulated/],
      [byMain, /set-up which could not be reproduced: main.c sets ready.* semlab-adapter.c/],
      [everywhere(SEM, ["sem_wait", "down"]), /^sem.c calls sigsuspend, but has no sem_wait/],
      [{ "hello.c": "int main(void) {}\n" }, /No file defines spin_lock/],
      [{ "notes.txt": "" }, /no .c or .h file/],
      [{ ...SEM, "big.c": " ".repeat(1_000_001) }, /over 1,000,000 bytes in big.c/],
    ];
    expect(await verifyAll(cases.map(([files]) => files))).toMatchObject(
      cases.map(([, cause]) => ({
        verdict: "inconclusive",
        findings: [{ message: expect.stringMatching(cause) }],
      })),
    );
  });

  test.concurrent("goes on after a bad folder, keeps text as text, and leaves nothing", async () => {
    using scratch = scratchFolder();
    const [temporary, out] = ["tmp", "out"].map((name) => join(scratch.path, name));
    mkdirSync(temporary);
    const { "sem.c": text, ...rest } = inInc('for (;;) puts("<script>|</script>");');
    const flood = writeFolder(join(scratch.path, "<b>*flood*"), { ...rest, "<i>`sem.c": text });
    const paths = [join(scratch.path, "missing"), flood];
    const { exitCode, stdout } = await semlab(["verify", ...paths, "--quick", "--out", out], {
      env: { TMPDIR: temporary },
    });

    expect(exitCode).toBe(1);
    expect(stdout).toMatch(
      /^.*missing +INCONCLUSIVE .*\n.*flood\* +FAIL +<i>`sem.c:32: P\d loops for ever/,
    );
    const html = readFileSync(join(out, "verify.html"), "utf8");
    expect(html).toContain("&lt;script&gt;|&lt;/script&gt;");
    expect(html).toContain("&lt;b&gt;*flood*");
    expect(html).not.toMatch(/<(script|b|i)>/);
    expect(existsSync(join(out, "verify.md"))).toBe(true);
    expect(readdirSync(temporary)).toEqual([]);
    expect(readdirSync(flood).length).toBe(4);
  });

  test.concurrent("does not trust a compiler that hides a known race", async () => {
    using scratch = scratchFolder();
    const script = `#!/bin/sh\nexec ${compilerCommand().join(" ")} "$@" -fno-sanitize=thread\n`;
    const CC = join(writeFolder(scratch.path, { cc: script }), "cc");
    chmodSync(CC, 0o755);
    const { exitCode, stdout } = await semlab(
      ["verify", writeFolder(join(scratch.path, "a"), SEM)],
      { env: { CC } },
    );
    expect(stdout).toContain("hides a known race");
    expect(exitCode).toBe(3);
  });

  test.concurrent("leaves no process and no file after Ctrl-C", async () => {
    using scratch = scratchFolder();
    const temporary = join(scratch.path, "tmp");
    mkdirSync(temporary);
    const command = semlab(["verify", writeFolder(join(scratch.path, "a"), SEM)], {
      env: { TMPDIR: temporary },
    });
    let [progress, family] = ["", []];
    command.stderr.on("data", (chunk) => {
      progress += chunk;
    });
    while (!progress.includes("acid test") || family.length < 5) {
      await Bun.sleep(20);
      family = descendantsOf(command.pid);
    }
    command.kill("SIGINT");
    expect((await command).exitCode).toBe(130);
    while (family.some(isAlive)) await Bun.sleep(10);
    expect(readdirSync(temporary)).toEqual([]);
  });
});
