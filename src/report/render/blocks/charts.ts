import { scaleBand, scaleLinear, scaleLog } from "d3-scale";
import { line } from "d3-shape";
import { figure } from "../../../base/text.ts";

const [WIDTH, HEIGHT] = [680, 250];
const PLOT = { left: 64, right: 515, top: 16, bottom: 204 };
// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

export type Point = readonly [number, number];

interface Axes {
  readonly x: string;
  readonly y: string;
}

export interface Series {
  readonly name: string;
  readonly colour: number;
  readonly isDashed?: boolean;
  readonly points: readonly Point[];
}

/** With `logTicks`, the x axis is logarithmic and has those ticks. */
export function lineChart(axes: Axes, series: readonly Series[], logTicks?: number[]): string {
  const points = series.flatMap((one) => one.points);
  const xs = points.map(([x]) => x);
  const x = (logTicks ? scaleLog() : scaleLinear())
    .domain([Math.min(...xs), Math.max(...xs)])
    .range([PLOT.left + 8, PLOT.right - 8]);
  const y = yScale(points.map(([, value]) => value));
  const path = line<Point>(
    ([at]) => x(at),
    ([, value]) => y(value),
  ).digits(1);
  const marks = series.flatMap((one) => [
    `<path d="${path(one.points)}" fill="none" ${stroke(one)}/>`,
    ...one.points.map(
      ([at, value]) =>
        `<circle cx="${px(x(at))}" cy="${px(y(value))}" r="${logTicks ? 3 : 1.5}" fill="${colour(one)}"/>`,
    ),
  ]);
  const ticks = (logTicks ?? x.ticks(8)).map((tick) => [x(tick), tickText(tick)] as const);
  return frame(axes, y, ticks, series, marks);
}

/** A series' points are [index of the group, value]. */
export function barChart(
  axes: Axes,
  groups: readonly string[],
  series: readonly Series[],
  unit: string,
): string {
  const x = scaleBand([...groups.keys()], [PLOT.left, PLOT.right]).padding(0.2);
  const y = yScale(series.flatMap((one) => one.points.map(([, value]) => value * 1.1)));
  const width = x.bandwidth() / series.length;
  const marks = series.flatMap((one, n) =>
    one.points.flatMap(([group, value]) => {
      const left = (x(group) ?? 0) + n * width;
      const height = Math.max(PLOT.bottom - y(value), 1.5);
      const size = `width="${px(width - 2)}" height="${px(height)}"`;
      return [
        `<rect x="${px(left + 1)}" y="${px(PLOT.bottom - height)}" ${size} fill="${colour(one)}"/>`,
        label(left + width / 2, y(value) - 6, `${figure(value, value ? 1 : 0)}${unit}`),
      ];
    }),
  );
  const ticks = groups.map((name, n) => [(x(n) ?? 0) + x.bandwidth() / 2, name] as const);
  return frame(axes, y, ticks, series, marks);
}

/** The points, joined by straight lines and sampled at even times, as columns of plain ASCII. */
export function textChart(points: readonly Point[], top: number, width = 72, height = 6): string {
  const at = scaleLinear(
    points.map(([x]) => x),
    points.map(([, y]) => y),
  );
  const time = scaleLinear([0, width - 1], [points[0][0], points[points.length - 1][0]]);
  const level = scaleLinear([0, top], [0, height]).clamp(true);
  const levels = Array.from({ length: width }, (_, n) => Math.round(level(at(time(n)))));
  const rows = Array.from({ length: height }, (_, row) =>
    `${row === 0 ? " full" : "     "} |${levels.map((n) => (n >= height - row ? "#" : " ")).join("")}`.trimEnd(),
  );
  return [...rows, `empty +${"-".repeat(width)}`].join("\n");
}

function yScale(values: number[]): ReturnType<typeof scaleLinear<number>> {
  return scaleLinear([0, Math.max(...values) || 1], [PLOT.bottom, PLOT.top]).nice();
}

function frame(
  axes: Axes,
  y: ReturnType<typeof yScale>,
  xTicks: readonly (readonly [number, string])[],
  series: readonly Series[],
  marks: readonly string[],
): string {
  const { left, right, top, bottom } = PLOT;
  const grid = y
    .ticks(5)
    .flatMap((tick) => [
      `<path d="M${left} ${px(y(tick))}H${right}" stroke="#ddd"/>`,
      label(left - 6, y(tick) + 4, tickText(tick), "end"),
    ]);
  const spacing = Math.min(20, (HEIGHT - top) / series.length);
  const legend = series.flatMap((one, n) => [
    `<path d="M${right + 12} ${px(top + 6 + spacing * n)}h22" ${stroke(one)}/>`,
    label(right + 40, top + 10 + spacing * n, one.name, "start"),
  ]);
  return [
    `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${Bun.escapeHTML(`${axes.y} by ${axes.x}`)}" font-size="11">`,
    ...grid,
    `<path d="M${left} ${top}V${bottom}H${right}" fill="none" stroke="#444"/>`,
    ...xTicks.map(([at, name]) => label(at, bottom + 16, name)),
    label((left + right) / 2, HEIGHT - 8, axes.x),
    `<g transform="rotate(-90)">${label(-(top + bottom) / 2, 14, axes.y)}</g>`,
    ...marks,
    ...legend,
    "</svg>",
  ].join("\n");
}

function label(x: number, y: number, content: string, anchor = "middle"): string {
  return `<text x="${px(x)}" y="${px(y)}" text-anchor="${anchor}">${Bun.escapeHTML(content)}</text>`;
}

function stroke(one: Series): string {
  return `stroke="${colour(one)}" stroke-width="2"${one.isDashed ? ' stroke-dasharray="5 3"' : ""}`;
}

function colour(one: Series): string {
  return COLOURS[one.colour % COLOURS.length];
}

function tickText(value: number): string {
  return value.toLocaleString("en-US");
}

function px(value: number): string {
  return value.toFixed(1);
}
