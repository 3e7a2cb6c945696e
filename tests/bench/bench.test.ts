import { expect, setDefaultTimeout, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { CONTESTANTS } from "../../src/bench/contestants.ts";
import { race, standing } from "../../src/bench/race.ts";
import { ratios } from "../../src/bench/ratios.ts";
import { Judge, wordSource } from "../../src/bench/stream.ts";
import { root, scratchFolder } from "../support/commands.ts";

setDefaultTimeout(60_000);

const load = { writers: 1, batch: 4, warmUp: 4, each: 8 };

test("the benchmark's reader refuses a word out of sequence", () => {
  const [judge, next] = [new Judge(load), wordSource(1, 4)];
  judge.words.set(next());
  expect(judge.accept(4)).toBe(4);
  next();
  judge.words.set(next());
  expect(() => judge.accept(4)).toThrow("out of sequence");
});

test("a ratio is of medians at the same load", () => {
  const of = (name, writers, ...rates) =>
    standing(
      name,
      { ...load, writers },
      rates.map((wordsPerSecond) => ({ wordsPerSecond })),
    );
  expect(
    ratios([of("semlab workers", 1, 100, 9, 30), of("peer", 1, 10), of("peer", 8, 1)]),
  ).toEqual([{ comparison: "batches, 1 writer, against peer", ratio: 3 }]);
});

test("a peer's failed lap is recorded, and the race goes on; ours ends it", async () => {
  const entrant = (name, lap) => ({ name, loads: [[1, 1, 1]], prepare: async () => null, lap });
  let laps = 0;
  const flaky = async () =>
    ++laps === 2 ? Promise.reject(new Error("lost it")) : { wordsPerSecond: laps };
  const broken = () => Promise.reject(new Error("never"));
  const { standings, failed } = await race(false, () => {}, [
    entrant("a", flaky),
    entrant("b", broken),
  ]);
  expect(standings).toMatchObject([{ name: "a", min: 1, max: 5 }]);
  expect(failed.filter(({ name }) => name === "a")).toMatchObject([
    { round: 2, reason: "lost it" },
  ]);
  await expect(
    race(true, () => {}, [{ ...entrant("ours", broken), kind: "semlab" }]),
  ).rejects.toThrow("never");
});

test.if(process.platform === "linux" && Bun.which("cc") !== null)(
  "the C peer stops where sem_init fails, as on macOS",
  async () => {
    using scratch = scratchFolder();
    const [stub, program] = ["stub.c", "peer"].map((name) => join(scratch.path, name));
    writeFileSync(stub, "#include <errno.h>\nint sem_init() { return errno = ENOSYS, -1; }\n");
    await execa("cc", [
      "-DPOSIX",
      "-pthread",
      join(root, "src/bench/fifo-baseline.c"),
      stub,
      "-o",
      program,
    ]);
    expect(await execa(program, ["1", "1"], { reject: false })).toMatchObject({
      exitCode: 2,
      stderr: "sem_init: Function not implemented",
    });
  },
);

test.each(CONTESTANTS)(
  "$name finishes a small lap, or says why it cannot run",
  async ({ prepare, lap, loads }) => {
    using scratch = scratchFolder();
    const reason = await prepare(scratch.path);
    if (reason)
      return expect(reason).toMatch(
        /compile|not installed|needs|untested|does not run here: sem_init/,
      );
    for (const [writers, batch] of loads.filter(([writers]) => writers === 1)) {
      const small = { writers, batch, warmUp: 256, each: 10_240 };
      const { wordsPerSecond } = await lap(small, AbortSignal.timeout(50_000), scratch.path);
      expect(wordsPerSecond).toBeGreaterThan(0);
    }
  },
);
