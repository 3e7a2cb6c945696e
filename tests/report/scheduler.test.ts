import { expect, test } from "bun:test";
import { FAULTS } from "../../src/faults/faults.ts";
import { jobsFor } from "../../src/report/run/collect.ts";
import { usualCoreCounts } from "../../src/report/run/plan.ts";
import { MOST_PROCESSORS, runSideBySide } from "../../src/report/run/scheduler.ts";
import { parseCpuList } from "../../src/scenarios/affinity.ts";
import MEASURED from "./fixtures/seconds.json";

const BREAKS = Object.entries(FAULTS).map(([name, patch]) => ({
  described: {},
  broken: { patch, flags: `--break ${name}` },
}));

/** As measured on 2 cores. A run on more is taken to be no faster. */
const secondsOf = ({ title }) => MEASURED[title.replace(/\d+ cores$/, "2 cores")] ?? 1;

/** The full report on a made-up host, by a made-up clock. */
async function simulate(count, cpus = Array.from({ length: count }, (_, n) => 2 * n)) {
  const setting = {
    quick: false,
    coreCounts: usualCoreCounts(count),
    backends: ["workers", "processes"],
  };
  const { jobs } = jobsFor({ ...setting, breaks: BREAKS });
  const [spans, running] = [[], new Set()];
  let now = 0;
  const finished = runSideBySide(jobs, cpus, (job, own) => {
    const span = {
      job,
      own,
      end: now + secondsOf(job),
      beside: [...running],
      ...Promise.withResolvers(),
    };
    spans.push(span);
    running.add(span);
    return span.promise;
  });
  while (running.size > 0) {
    const [first] = [...running].sort((a, b) => a.end - b.end);
    now = first.end;
    running.delete(first);
    first.resolve();
    await new Promise(setImmediate);
  }
  return { jobs, spans, seconds: now, shared: await finished };
}

test("the usual core counts are few, and none is above 64", () => {
  expect([1, 2, 3, 8, 24, 128].map(usualCoreCounts)).toEqual([
    [1],
    [1, 2],
    [1, 2, 3],
    [1, 2, 4, 8],
    [1, 2, 4, 24],
    [1, 2, 8, 64],
  ]);
  expect(parseCpuList("0-2,5")).toEqual([0, 1, 2, 5]);
});

test("no host of 1 to 128 CPUs takes over 1.25 times as long as one of 2", async () => {
  const { seconds } = await simulate(2);
  for (const count of [1, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 48, 64, 65, 96, 128]) {
    const ratio = (await simulate(count)).seconds / seconds;
    expect(ratio, `${count} CPUs`).toBeLessThanOrEqual(1.25);
  }
});

test.each([2, 7, 128])(
  "on %d CPUs, jobs run once, on their own CPUs, within the bound",
  async (count) => {
    const { jobs, spans, shared } = await simulate(count);
    expect(spans.length).toBe(jobs.length);
    expect(new Set(spans.map(({ job }) => job)).size).toBe(jobs.length);
    const hadCompany = new Set();
    for (const span of spans) {
      const all = [span, ...span.beside];
      const cpus = all.flatMap(({ own }) => own);
      expect([span.own.length, new Set(cpus).size]).toEqual([span.job.cores, cpus.length]);
      expect(all.reduce((sum, { job }) => sum + job.processors, 0)).toBeLessThanOrEqual(
        MOST_PROCESSORS,
      );
      for (const { job } of all.length > 1 ? all : []) hadCompany.add(job);
    }
    expect(shared.symmetricDifference(hadCompany).size).toBe(0);
    expect(shared.size).toBeGreaterThan(0);
    expect([...shared].filter(({ title }) => /--readers 1 |timings/.test(title))).toEqual([]);
  },
);

test("without CPU affinity, one job runs at a time", async () => {
  expect((await simulate(4, [])).shared.size).toBe(0);
});
