import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { compilerCommand } from "../../src/verify/compile/tools.ts";
import { descendantsOf, isAlive, scratchFolder, semlab, slow } from "../support/commands.ts";
import { edited, patched, SEMAPHORE, TEXTBOOK, UNMASK } from "./edits.ts";
import { changed, everywhere, SEM, skipped, verifyAll, writeFolder } from "./solutions.ts";

setDefaultTimeout(120_000);

const inInc = (code) => changed(SEM, { "sem.c": [["s->count++;", `s->count++; ${code}`]] });
const LOCK = { "lock.c": SEM["lock.c"] };

/** A compiler that is a shell script round the real one. */
function compilerIn(folder, script) {
  writeFolder(folder, {
    cc: `#!/bin/sh\n${script.replace("REAL", compilerCommand().join(" "))}\n`,
  });
  chmodSync(join(folder, "cc"), 0o755);
  return join(folder, "cc");
}

test("without a compiler, or off Linux, it says what it needs", async () => {
  const { exitCode, stderr } = await semlab("verify .", { env: { CC: "no-such-cc" } });
  expect(exitCode).toBe(2);
  expect(stderr).toMatch(/needs a C compiler, and there is no no-such-cc|Linux/);
});

describe.skipIf(skipped)(`verify${skipped}`, () => {
  test.concurrent("marks a class, keeps text as text, and leaves nothing", async () => {
    using scratch = scratchFolder();
    const [temporary, out, exported] = ["tmp", "out", "export"].map((name) =>
      join(scratch.path, name),
    );
    mkdirSync(temporary);
    const { "sem.c": text, ...rest } = inInc('puts("<script>|</script>"), exit(1);');
    const folders = {
      "=Zoë": { ...LOCK, "slab.c": "void *slab_alloc(char *l) { spin_lock(l); }\n" },
      "<b>*quits*": { ...rest, "<i>`sem.c": text },
      __MACOSX: {},
      empty: {},
      unmasked: edited(SEMAPHORE, UNMASK),
    };
    const paths = Object.entries(folders).map(([name, files]) =>
      writeFolder(join(exported, name), files),
    );
    writeFileSync(join(exported, "index.html"), "");
    const { exitCode, stdout, stderr } = await semlab(
      ["verify", ...paths, join(exported, "index.html"), "--quick", "--out", out],
      { env: { TMPDIR: temporary } },
    );

    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/Skipped, as no solution: .*__MACOSX and .*index.html/);
    expect(stdout).toContain("=Zoë: PASS: spin lock only; not checked: slab_alloc");
    expect(stdout).toMatch(/^=Zoë +PASS +pass +absent +absent +absent +spin lock only/m);
    expect(stdout).toMatch(
      /^unmasked +FAIL +pass +fail +absent +absent +sem.c:27: SIGUSR1 not masked$/m,
    );
    expect(stdout).toMatch(
      /Mistakes by kind:\n {2}1 {2}exits in an operation\n {2}1 {2}SIGUSR1 not masked/,
    );

    const html = readFileSync(join(out, "verify.html"), "utf8");
    expect(html).toMatch(/<mark>&gt; 32 .*&lt;script&gt;\|&lt;\/script&gt;.*<\/mark>/);
    expect(html).toContain('<h2 id="bquits">&lt;b&gt;*quits*</h2>');
    expect(html).not.toMatch(/<(script|b|i)>/);
    for (const [, anchor] of html.matchAll(/href="#(.*?)"/g))
      expect(html).toContain(`id="${decodeURI(anchor)}"`);
    const csv = readFileSync(join(out, "verify.csv"), "utf8");
    expect(csv).toStartWith("\ufefffolder,verdict,");
    expect(
      parse(csv, { bom: true, columns: true }).map((row) => [
        row.folder,
        row.verdict,
        row.kind,
        row["lock-excludes"],
      ]),
    ).toEqual([
      ["'=Zoë", "pass", "", "pass"],
      ["<b>*quits*", "fail", "exits", "pass"],
      ["empty", "inconclusive", "no-solution", "unchecked"],
      ["unmasked", "fail", "not-masked", "pass"],
    ]);
    expect(readdirSync(temporary)).toEqual([]);
    expect(readdirSync(paths[1]).length).toBe(4);
  });

  test.concurrent.skipIf(slow)(
    `--strict fails a departure and a missing part, and passes the textbook${slow}`,
    async () => {
      const wakesOne = edited(SEMAPHORE, [
        "sem.c",
        "s->sleeper[n] = 0;",
        "s->sleeper[n] = 0;\nbreak;",
      ]);
      const results = await verifyAll([TEXTBOOK, wakesOne, LOCK], { flags: ["--strict"] });
      expect(
        results.map(({ verdict, findings }) => [verdict, ...findings.map(({ kind }) => kind)]),
      ).toEqual([
        ["pass"],
        ["fail", "wakes-not-all", "missing-part"],
        ["fail", "missing-part", "missing-part"],
      ]);
      expect(new Set(results[0].checks.map(({ result }) => result))).toEqual(new Set(["pass"]));
    },
  );

  test.skipIf(slow)(
    `after Ctrl-C it tells what was finished, and leaves no process and no file${slow}`,
    async () => {
      using scratch = scratchFolder();
      const [temporary, out] = ["tmp", "out"].map((name) => join(scratch.path, name));
      mkdirSync(temporary);
      const paths = [{}, SEM].map((files, n) => writeFolder(join(scratch.path, `${n}`), files));
      const command = semlab(["verify", ...paths, "--out", out], { env: { TMPDIR: temporary } });
      let [progress, family] = ["", []];
      command.stderr.on("data", (chunk) => {
        progress += chunk;
      });
      while (!progress.includes("acid test") || family.length < 5) {
        await Bun.sleep(20);
        family = descendantsOf(command.pid);
      }
      command.kill("SIGINT");
      const { exitCode, stdout } = await command;
      expect(exitCode).toBe(130);
      expect(stdout).toContain("1 solution: 0 passed, 0 failed, 1 inconclusive.");
      expect(readFileSync(join(out, "verify.md"), "utf8")).toContain(
        "Stopped with 1 solution not finished",
      );
      while (family.some(isAlive)) await Bun.sleep(10);
      expect(readdirSync(temporary)).toEqual([]);
    },
  );
});

describe.skipIf(skipped || slow)(`verify${skipped || slow}`, () => {
  test("a failure that comes of a wrong rule in the simulation is inconclusive", async () => {
    using scratch = scratchFolder();
    // With this runtime, the simulation believes that blocking a signal does nothing.
    compilerIn(
      scratch.path,
      `for arg; do shift; case "$arg" in */runtime/signals.c)
      sed 's/how == SIG_BLOCK ? was | given/how == SIG_BLOCK ? was/' "$arg" > "$TMPDIR/wrong.c"
      set -- "$@" -I "\${arg%/*}" "$TMPDIR/wrong.c";; *) set -- "$@" "$arg";; esac; done; exec REAL "$@"`,
    );
    const folder = writeFolder(join(scratch.path, "a"), SEMAPHORE);
    const { stdout, exitCode } = await semlab(["verify", "--quick", folder], {
      cwd: scratch.path,
      env: { CC: "./cc" },
    });
    expect(stdout).toMatch(
      /real processes do not do what its trace says: processor 0 wakes up.* SIGUSR1 is not blocked/,
    );
    expect(exitCode).toBe(3);
  });

  test("finds a bug with a compiler that calls the hooks through a table", async () => {
    const env = { CC: `${compilerCommand().join(" ")} -fno-plt` };
    const [{ verdict, findings }] = await verifyAll([patched("late-enlist")], { env });
    expect([verdict, findings[0].kind]).toEqual(["fail", "test-join-apart"]);
  });

  test("does not trust a compiler that hides a known race", async () => {
    using scratch = scratchFolder();
    const CC = compilerIn(scratch.path, 'exec REAL "$@" -fno-sanitize=thread');
    const { exitCode, stdout } = await semlab(
      ["verify", writeFolder(join(scratch.path, "a"), LOCK)],
      { env: { CC } },
    );
    expect(stdout).toContain("hides a known race");
    expect(exitCode).toBe(3);
  });

  test("is inconclusive where it cannot tell, and gives the cause", async () => {
    const byMain = changed(inInc("if (!ready) exit(1);"), {
      "sem.h": [["extern int", "extern int ready,"]],
      "main.c": [
        ["int my_procnum;", "int my_procnum, ready;"],
        ["  sem_init", '  if (scanf("%d", &ready) != 1) return 1;\n  sem_init'],
      ],
    });
    const cases = [
      [inInc("oops"), /^sem.c does not compile: sem.c:32:\d+: error: /],
      [inInc("syscall(202);"), /sem.c:32 calls syscall, which .* cannot be simulated/],
      [
        byMain,
        /could not be reproduced: main.c could not be run .* may set ready.* semlab-adapter.c/,
      ],
      [everywhere(SEM, ["sem_wait", "down"]), /^sem.c calls sigsuspend, but has no sem_wait/],
      [{ "hello.c": "int main(void) {}\n" }, /No file defines spin_lock/],
      [{ "notes.txt": "" }, /no .c or .h file/],
      [{ ...SEM, "big.c": " ".repeat(1_000_001) }, /over 1,000,000 bytes in big.c/],
    ];
    const results = await verifyAll(cases.map(([files]) => files));
    expect(results.map(({ verdict, findings }) => [verdict, findings[0]?.message])).toEqual(
      cases.map(([, cause]) => ["inconclusive", expect.stringMatching(cause)]),
    );
  });

  test("blames a loop on local variables on its own line", async () => {
    const [{ findings }] = await verifyAll([inInc('\nfor (;;)\nputs("flood");')]);
    expect(findings).toMatchObject([{ kind: "endless-loop", line: 33, reproduced: true }]);
  });

  test("an adapter with only semlab_processor leaves no doubt", async () => {
    const broken = changed(everywhere(SEM, ["my_procnum", "seat"], ["SIG_BLOCK", "SIG_UNBLOCK"]), {
      "main.c": "int seat;\n",
    });
    const adapted = {
      ...broken,
      "semlab-adapter.c": "extern int seat;\nvoid semlab_processor(int n) { seat = n; }\n",
    };
    const results = await verifyAll([broken, adapted]);
    expect(results.map(({ verdict, findings }) => [verdict, findings[0].kind])).toEqual([
      ["inconclusive", "set-up"],
      ["fail", "not-masked"],
    ]);
  });

  test("CFLAGS takes the place of the Makefile's flags", async () => {
    const files = {
      "lock.c": `#ifdef BREAK\n#error\n#endif\n${LOCK["lock.c"]}`,
      Makefile: "t:\n\tcc -DBREAK -o t\n",
    };
    const [{ verdict, assumed }] = await verifyAll([files], { env: { CFLAGS: "-DOTHER" } });
    expect([verdict, assumed[0]]).toEqual(["pass", "it is built with -DOTHER, as CFLAGS says"]);
  });
});
