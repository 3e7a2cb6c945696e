import { beforeAll, describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { applyPatch, parsePatch } from "diff";
import { readFolder } from "../../src/verify/source/folder.ts";
import { slow } from "../support/commands.ts";
import { changed, SEM, skipped, verifyAll } from "./solutions.ts";

const SAMPLES = join(import.meta.dir, "samples");
const CORRECT = ["textbook", "own-handler", "condvar"];
const BUGS = [
  ["late-enlist", /sleeps for ever .* are not one step: P1's sem_inc falls between/],
  ["wakes-first-eight", /^With 63 writers, .*numbered 8 and up sleep for ever/],
  ["mask-inside-out", /SIGUSR1 is not blocked/],
  ["signals-pid-zero", /calls kill with pid 0/],
  ["try-without-lock", /3 tries succeed on 2 permits/],
  ["broadcast-keeps-lock", /spins for ever .* returns without releasing it/],
];

function sample(name) {
  if (CORRECT.includes(name)) return Object.fromEntries(readFolder(join(SAMPLES, name)));
  const [patch] = parsePatch(readFileSync(join(SAMPLES, `bugs/${name}.patch`), "utf8"));
  const [folder, ...path] = patch.oldFileName.split("/");
  const files = sample(folder);
  return { ...files, [path.join("/")]: applyPatch(files[path.join("/")], patch) };
}

describe.skipIf(skipped || slow)(`the samples${skipped || slow}`, () => {
  const names = [...CORRECT, ...BUGS.map(([name]) => name)];
  let results = [];
  beforeAll(async () => {
    results = await verifyAll(names.map(sample));
  }, 200_000);

  test.each(CORRECT)("%s passes, and says on what", (name) => {
    const { verdict, findings, evidence } = results[names.indexOf(name)];
    expect({ verdict, findings }).toEqual({ verdict: "pass", findings: [] });
    expect(new Set(evidence.map(({ kind }) => kind))).toEqual(new Set(["model", "run"]));
  });

  test.each(BUGS)("%s fails, and the bug is told once", (name, cause) => {
    expect(results[names.indexOf(name)]).toMatchObject({
      verdict: "fail",
      findings: [{ message: expect.stringMatching(cause), line: expect.any(Number) }],
    });
  });
});

const noClang = skipped || (Bun.which("clang") ? "" : " (skipped: there is no clang)");

test.skipIf(noClang)(
  `with clang too, a lost update fails and correct code passes${noClang}`,
  async () => {
    const unlocked = changed(SEM, { "lock.c": [["while (tas(l)) {}", "while (*l || (*l)++) {}"]] });
    const results = await verifyAll([unlocked, SEM], { CC: "clang" });
    expect(results.map(({ verdict }) => verdict)).toEqual(["fail", "pass"]);
  },
  200_000,
);
