import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { Sources } from "../../src/answer/files.ts";
import { resolveSizes } from "../../src/scenarios/catalog.ts";
import { runScenario } from "../../src/scenarios/run.ts";
import { some } from "../support/commands.ts";
import { backends } from "../support/processors.ts";

setDefaultTimeout(60_000);

async function scenario(backend, name, given) {
  const lines = [];
  const sizes = resolveSizes(name, given);
  const log = (line) => lines.push(line);
  const result = await runScenario({
    scenario: name,
    sizes,
    sources: new Sources(),
    edited: [],
    remarks: [],
    backend,
    timeout: 5,
    log,
    progress() {},
  });
  return { ...result, log: lines.join("\n") };
}

describe.each(backends)("on %s", (backend) => {
  test.concurrent.each([
    ["counter", { procs: 3, items: 100_000 }, { counted: 300_000 }],
    [
      "semaphore",
      { procs: 3, items: 2001, capacity: 1 },
      { counted: 10_005, mostHolders: 1, tries: 2500 },
    ],
    ["fifo-single", { items: 5000, capacity: 1 }, { sent: 5000, received: 5000 }],
    [
      "fifo-multi",
      { writers: 2, readers: 3, items: 2500, capacity: 3 },
      { sent: 5000, received: 5000 },
    ],
  ])("%s passes and does all its work", async (name, sizes, figures) => {
    expect(await scenario(backend, name, sizes)).toMatchObject({
      verdict: "pass",
      symptom: null,
      ...figures,
    });
  });

  test.concurrent("with several readers too the buffer fills and drains", async () => {
    const result = await scenario(backend, "fifo-multi", {
      writers: 3,
      readers: 3,
      items: 14_000,
      capacity: 64,
    });
    expect(result).toMatchObject({ verdict: "pass", weak: false, received: 42_000 });
    expect(Math.min(result.fills, result.drains)).toBeGreaterThanOrEqual(100);
  });

  test.if(some(backends).includes(backend))("the default acid test is strong", async () => {
    const result = await scenario(backend, "fifo-acid", {});
    expect(result).toMatchObject({
      verdict: "pass",
      weak: false,
      sent: 3_072_000,
      received: 3_072_000,
    });
    expect(Math.min(result.fills, result.drains, result.sleeps)).toBeGreaterThanOrEqual(100);
    const levels = result.occupancy.map(([, words]) => words);
    expect([Math.min(...levels), Math.max(...levels)]).toEqual([0, 4096]);
  });
});

test("an acid test too short to fill the buffer says that it was weak", async () => {
  const result = await scenario("workers", "fifo-acid", { writers: 2, items: 100 });
  expect(result).toMatchObject({ verdict: "pass", weak: true, fills: 0, drains: 0 });
  expect(result.log).toContain("WEAK");
});
