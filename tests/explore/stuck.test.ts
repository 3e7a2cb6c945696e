// `explore` on a copy of the project whose fifoWr loops on its local variables.
import { expect, test } from "bun:test";
import { cpSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { root, scratchFolder, slow } from "../support/commands.ts";
import { edit, oneLockSem, oneMutexFifo } from "../support/sources.ts";

test.skipIf(slow)(
  `a violation stands when a later model gets stuck${slow}`,
  async () => {
    using copy = scratchFolder();
    for (const name of ["src", "scripts", "package.json"])
      cpSync(join(root, name), join(copy.path, name), { recursive: true });
    symlinkSync(join(root, "node_modules"), join(copy.path, "node_modules"), "junction");
    const wakesOne = edit(oneLockSem.text, [
      [
        "  field[WAITING] = field[WAITING + 1] = 0;\n",
        "  halves[0] &= -halves[0];\n  if (halves[0]) halves[1] = 0;\n  halves[1] &= -halves[1];\n  field[WAITING] &= ~halves[0];\n  field[WAITING + 1] &= ~halves[1];\n",
      ],
    ]);
    const stuck = edit(oneMutexFifo.text, [["  semWait(free);\n", "  for (;;);\n"]]);
    writeFileSync(join(copy.path, oneLockSem.path), wakesOne);
    writeFileSync(join(copy.path, oneMutexFifo.path), stuck);

    const { stdout, stderr, exitCode } = await execa(
      process.execPath,
      [join(copy.path, "scripts/explore.ts"), "--quick", "--json"],
      { reject: false },
    );
    expect(stderr).toContain("Stopped: in model fifo-words, the code loops for ever");
    expect(JSON.parse(stdout).models.at(-1)).toMatchObject({ kind: "wakes-not-all" });
    expect(exitCode).toBe(1);
  },
  120_000,
);
