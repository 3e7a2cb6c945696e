import { dirname, join } from "node:path";
import { Sources } from "../answer/files.ts";
import { Explorer } from "../explore/explore.ts";
import { checkWritable, type Files, writeTogether } from "./output.ts";
import { render } from "./render/render.ts";
import { FORMAT_VERSION, type Results } from "./results.ts";
import { formatResults, readResults } from "./results-file.ts";
import { type Fitted, fitBreaks } from "./run/breaks.ts";
import { collect, type Progress } from "./run/collect.ts";
import type { Host } from "./run/host.ts";
import type { Setting } from "./run/plan.ts";
import { readListings, readSource } from "./run/source.ts";
import { packSubmission, SUBMISSION, unpackSubmission } from "./submission.ts";

export type Cover = Pick<Results, "title" | "author" | "course">;

export interface Written {
  readonly results: Results;
  /** Relative to the output folder. */
  readonly files: readonly string[];
}

export interface ReportRequest extends Setting, Pick<Results, "unavailable"> {
  readonly cover: Cover;
  readonly host: Host;
  readonly progress: Progress;
}

const REPORTS = ["report.md", "report.html", "results.json", SUBMISSION];

/** Runs everything and writes the report. Until the last run is over, the previous one stands. */
export async function runReport(out: string, request: ReportRequest): Promise<Written> {
  const { cover, host, quick, coreCounts, backends, unavailable } = request;
  checkWritable(out, [...REPORTS, "logs/scenarios.log", "logs/breaks.log", "logs/explorer.log"]);
  const start = new Date();
  const source = readSource();
  const listings = readListings(backends);
  const { measured, logs } = await collect(
    request,
    await examine(new Sources(), request.progress),
    host,
    request.progress,
  );
  const results: Results = {
    formatVersion: FORMAT_VERSION,
    ...cover,
    date: start.toLocaleDateString("sv-SE"), // Sweden writes dates as ISO 8601 does
    startedAt: start.toISOString(),
    quick,
    machine: host.machine,
    coreCounts: [...coreCounts],
    backends: [...backends],
    unavailable,
    ...measured,
    listings,
  };
  const logFiles = Object.entries(logs).map(([name, log]) => [`logs/${name}.log`, log]);
  return publish(out, results, source, Object.fromEntries(logFiles));
}

/** Finds the form of each break that fits. */
async function examine(sources: Sources, progress: Progress): Promise<Fitted[]> {
  await using explorer = new Explorer(sources.answer());
  const breaks = await fitBreaks(sources, explorer);
  for (const { described } of breaks) if (described.misfit) progress.warn(described.misfit);
  return breaks;
}

/** Renders saved results again. The archive beside them keeps its source and gets the new reports. */
export async function renderAgain(
  out: string,
  from: string,
  cover: Partial<Cover>,
): Promise<Written> {
  const results = { ...readResults(from), ...cover };
  checkWritable(out, REPORTS);
  return publish(
    out,
    results,
    await unpackSubmission(join(dirname(from), SUBMISSION), results),
    {},
  );
}

async function publish(
  out: string,
  results: Results,
  source: Files | null,
  logs: Files,
): Promise<Written> {
  const { markdown, html } = render(results);
  const files: Files = {
    "report.md": markdown,
    "report.html": html,
    "results.json": formatResults(results),
    ...logs,
  };
  if (source) files[SUBMISSION] = await packSubmission(source, files);
  writeTogether(out, files);
  return { results, files: Object.keys(files) };
}
