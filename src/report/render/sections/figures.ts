// The report's three charts. Each is left out if the runs that feed it gave nothing.
import { figure, plural } from "../../../base/text.ts";
import type { Results, Run } from "../../results.ts";
import { passed } from "../../verdict.ts";
import { barChart, lineChart, type Point, textChart } from "../blocks/charts.ts";
import { type Figure, fence } from "../blocks/markdown.ts";
import { BACKEND_TITLES, millionsPerSecond } from "./runs.ts";

export function lostUpdatesFigure({ correct, breaks, backends }: Results): Figure[] {
  const unlocked = breaks.find(({ name }) => name === "no-lock")?.runs ?? [];
  // Only where both ran: a missing bar would read as nothing lost.
  const coreCounts = [...new Set(unlocked.map((run) => run.cores))];
  const shareLost = (runs: readonly Run[], cores: number, group: number): Point[] => {
    const ended = runs.flatMap((run) =>
      run.cores === cores && run.result?.seconds ? [run.result] : [],
    );
    const expected = ended.reduce((sum, result) => sum + (result.expected ?? 0), 0);
    const counted = ended.reduce((sum, result) => sum + (result.counted ?? 0), 0);
    return expected > 0 ? [[group, 100 * (1 - counted / expected)]] : [];
  };
  const series = Object.entries({ "with the lock": correct.counter, "without it": unlocked }).map(
    ([name, runs], colour) => ({
      name,
      colour,
      points: coreCounts.flatMap((cores, n) => shareLost(runs, cores, n)),
    }),
  );
  if (series.every(({ points }) => points.length === 0)) return [];
  const groups = coreCounts.map((cores) => figure(cores));
  const svg = barChart({ x: "Cores", y: "Increments lost (%)" }, groups, series, "%");
  return [{ svg, caption: `Increments lost, over all runs on ${backends.join(" and ")}.` }];
}

export function occupancyFigure({ correct }: Results): Figure[] {
  const sampled = correct.acid.filter(
    (run) => passed(run) && (run.result?.occupancy?.length ?? 0) > 1,
  );
  const [run] = sampled.toSorted((a, b) => b.cores - a.cores);
  if (!run?.result?.occupancy) return [];
  const { occupancy, sizes } = run.result;
  const points = occupancy.map(([microseconds, words]): Point => [microseconds / 1000, words]);
  const span = figure(points[points.length - 1][0] - points[0][0], 1);
  const series = [{ name: "seen by the reader", colour: 0, points }];
  return [
    {
      svg: lineChart({ x: "Time (ms)", y: "Words in the buffer" }, series),
      plain: fence("text", textChart(points, sizes.capacity)),
      caption:
        `Words in the buffer, from 0 to ${figure(sizes.capacity)}, over ${span} ms in the middle of the run with ` +
        `${plural(sizes.writers, "writer")} on ${run.backend} and ${plural(run.cores, "core")} (${plural(points.length, "sample")}).`,
    },
  ];
}

export function throughputFigure({ correct, coreCounts, backends }: Results): Figure[] {
  const runs = correct.throughput.filter((run) => passed(run) && run.result?.sizes.writers);
  if (runs.length === 0) return [];
  const writersOf = (run: Run): number => run.result?.sizes.writers ?? 1;
  const series = coreCounts.flatMap((cores, colour) =>
    backends.map((backend, n) => ({
      name: `${BACKEND_TITLES[backend]}, ${plural(cores, "core")}`,
      colour,
      isDashed: n > 0,
      points: runs
        .filter((run) => run.cores === cores && run.backend === backend)
        .map((run): Point => [writersOf(run), millionsPerSecond(run)]),
    })),
  );
  const axes = { x: "Writers (logarithmic)", y: "Million words a second" };
  const svg = lineChart(axes, series, [...new Set(runs.map(writersOf))]);
  return [{ svg, caption: "FIFO throughput by writers, cores and back end." }];
}
