import { expect, setDefaultTimeout, test } from "bun:test";
import { CONTESTANTS } from "../../src/bench/contestants.ts";
import { standing } from "../../src/bench/race.ts";
import { ratios } from "../../src/bench/ratios.ts";
import { Judge, wordSource } from "../../src/bench/stream.ts";
import { scratchFolder } from "../support/commands.ts";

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

test.each(CONTESTANTS)(
  "$name finishes a small lap, or says why it cannot run",
  async ({ prepare, lap, loads }) => {
    using scratch = scratchFolder();
    const reason = await prepare(scratch.path);
    if (reason) return expect(reason).toMatch(/compile|not installed|needs/);
    for (const [writers, batch] of loads.filter(([writers]) => writers === 1)) {
      const small = { writers, batch, warmUp: 256, each: 10_240 };
      const { wordsPerSecond } = await lap(small, AbortSignal.timeout(50_000), scratch.path);
      expect(wordsPerSecond).toBeGreaterThan(0);
    }
  },
);
