import { expect, setDefaultTimeout, test } from "bun:test";
import fc from "fast-check";
import { Explorer } from "../../src/explore/explore.ts";
import { FAULTS } from "../../src/faults/faults.ts";
import { slowest, some } from "../support/commands.ts";
import { mutants, searchOf } from "../support/mutants.ts";
import { brokenBy } from "../support/sources.ts";

setDefaultTimeout(60_000);

const intact = [];

async function bothWays(files, model) {
  await using explorer = new Explorer(files);
  const reduced = await searchOf(explorer, model, { maxStates: 2e6 });
  const full = await searchOf(explorer, model, { maxStates: 2e6, isUnreduced: true });
  expect(reduced.verdict).toBe(full.verdict);
  return [reduced, full];
}

test.concurrent.each(some(["sem-mutex", "sem-timeout", "fifo-2w1r"]))(
  "strides verify %s in fewer states",
  async (model) => {
    const [reduced, full] = await bothWays(intact, model);
    expect(reduced.verdict).toBe("verified");
    expect(reduced.states).toBeLessThan(full.states / 2);
  },
);

test.concurrent.each(some(Object.keys(FAULTS)))(
  "strides tell %s just as single steps do",
  async (fault) => {
    const [reduced, full] = await bothWays(brokenBy(fault), FAULTS[fault].model);
    expect(reduced).toMatchObject({ verdict: "violation", trace: full.trace });
  },
);

// Without its sleep a waiter counts its sleeps for ever, so the search by single steps has no end.
const finite = mutants().filter(({ name }) => !/drop s.machine.suspend/.test(name));
const sample = fc.sample(fc.constantFrom(...finite), { seed: 12, numRuns: slowest ? 3 : 12 });
test.concurrent.each(some(sample))("strides and single steps agree on $name", async (mutant) => {
  await bothWays([mutant], /fifo/.test(mutant.path) ? "fifo-wrap" : "sem-consumers");
});

async function compare(model, files) {
  const worker = new Worker(new URL("../support/naive-search.ts", import.meta.url));
  const answer = new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
  });
  worker.postMessage({ model, files });
  return answer.finally(() => worker.terminate());
}

test.concurrent.each(
  some([
    ["lock", "no-lock"],
    ["lock", "split-tas"],
    ["waiters", "sem-no-lock"],
    ["handoff", "lost-wakeup"],
    ["handoff", "late-enlist"],
    ["sleepers", "one-wait-slot"],
    ["writers", "fifo-no-mutex"],
    ["fifo", "lock-order"],
  ]),
)("merging histories hides nothing: %s, correct and with %s", async (model, fault) => {
  const [correct, faulty] = await Promise.all(
    [intact, brokenBy(fault)].map((file) => compare(model, file)),
  );
  expect(correct.merged).toEqual(correct.naive);
  expect(faulty.merged).toEqual(faulty.naive);
  expect(faulty.merged).not.toEqual(correct.merged);
});
