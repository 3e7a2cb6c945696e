import { beforeAll, describe, expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { slow, slowest } from "../support/commands.ts";
import { disguised } from "./disguise.ts";
import { blamed, patched, sample } from "./edits.ts";
import { skipped, verifyAll } from "./solutions.ts";

const CORRECT = ["textbook", "own-handler", "condvar"];
const BUGS = [
  ["late-enlist", /are not one step: P1's sem_inc falls between/, "= getpid()"],
  [
    "wakes-first-eight",
    /does not signal it.* With 63 writers, .*numbered 8 and up sleep for ever/,
    "n < 8",
  ],
  ["mask-inside-out", /^SIGUSR1 is not blocked/, "sigprocmask(SIG_BLOCK"],
  ["signals-pid-zero", /calls kill with pid 0/, "kill("],
  ["try-without-lock", /no lock keeps .* 3 tries succeed on 2 permits/, "s->count"],
  ["broadcast-keeps-lock", /returns without releasing it.* spins for ever/, "return 0"],
];
const NAMES = [...CORRECT, ...BUGS.map(([name]) => name)];
const filesOf = (name) => (CORRECT.includes(name) ? sample(name) : patched(name));
const why = skipped || slow;

describe.skipIf(why)(`the samples${why}`, () => {
  let results = [];
  beforeAll(async () => {
    results = await verifyAll(NAMES.map(filesOf));
  }, 200_000);

  test.each(CORRECT)("%s passes, says on what, and could have failed", (name) => {
    const { verdict, findings, evidence, control } = results[NAMES.indexOf(name)];
    expect({ verdict, findings }).toEqual({ verdict: "pass", findings: [] });
    expect(new Set(evidence.map(({ kind }) => kind))).toEqual(new Set(["model", "run"]));
    expect(evidence.map(({ name }) => name)).toContain(control);
  });

  test.each(BUGS)("%s fails, and the bug is told once and reproduced", (name, cause, code) => {
    const { verdict, findings } = results[NAMES.indexOf(name)];
    expect([verdict, ...findings.map((one) => [one.message, blamed(one), one.reproduced])]).toEqual(
      ["fail", [expect.stringMatching(cause), expect.stringContaining(code), true]],
    );
  });

  test.skipIf(slowest)(
    `no verdict depends on names, layout or comments${slowest}`,
    async () => {
      const seed = Number(process.env.SEMLAB_SEED ?? 15);
      const dice = fc.sample(fc.array(fc.nat(), { minLength: 500, maxLength: 500 }), {
        seed,
        numRuns: NAMES.length,
      });
      const again = await verifyAll(NAMES.map((name, n) => disguised(filesOf(name), dice[n])));
      const gistOf = ({ verdict, findings, checks }) => ({
        verdict,
        kinds: findings.map(({ kind }) => kind),
        failed: checks.filter(({ result }) => result === "fail"),
      });
      expect(again.map(gistOf)).toEqual(results.map(gistOf));
    },
    200_000,
  );
});

describe.skipIf(why || slowest)(
  `solutions in the styles of different students${why || slowest}`,
  () => {
    const folder = join(import.meta.dir, "students");
    const names = readdirSync(folder).sort();
    let results = [];
    beforeAll(async () => {
      // Each is one text, in which a line like "==> sem.c <==" begins a file.
      const texts = names.map((name) => readFileSync(join(folder, name), "utf8"));
      const files = texts.map((text) =>
        [...text.matchAll(/^==> (.*) <==\n((?:(?!==> ).*\n)*)/gm)].map((match) => match.slice(1)),
      );
      results = await verifyAll(files.map(Object.fromEntries));
    }, 200_000);

    test.each(names)("%s", (name) => {
      expect(results[names.indexOf(name)].verdict).toBe(name.startsWith("right") ? "pass" : "fail");
    });
  },
);
