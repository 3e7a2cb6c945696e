import { dirname, join } from "node:path";
import { Sources } from "../answer/files.ts";
import { placeOf } from "../base/text.ts";
import { UsageError } from "../base/usage-error.ts";
import { Explorer } from "../explore/explore.ts";
import { scenarioResult } from "../scenarios/result.ts";
import { checkWritable, type Files, writeTogether } from "./output.ts";
import { printToPdf } from "./pdf.ts";
import { render } from "./render/render.ts";
import { FORMAT_VERSION, type Results } from "./results.ts";
import { formatResults, readResults } from "./results-file.ts";
import { type Fitted, fitBreaks } from "./run/breaks.ts";
import { ask } from "./run/child.ts";
import { collect, type Progress } from "./run/collect.ts";
import type { Host } from "./run/host.ts";
import { listingsOf } from "./run/listings.ts";
import type { Setting } from "./run/plan.ts";
import { hashOf, Snapshot } from "./run/snapshot.ts";
import { packSubmission, SUBMISSION, sourceToHandIn, unpackSubmission } from "./submission.ts";

export type Cover = Pick<Results, "title" | "author" | "course">;

export interface Destination {
  readonly folder: string;
  /** The program that prints the PDF, if one is wanted. */
  readonly browser: string | undefined;
}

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

export const PDF = "report.pdf";
const REPORTS = [
  "report.md",
  "report.html",
  "appendix.md",
  "appendix.html",
  "results.json",
  SUBMISSION,
];

/** Runs everything and writes the report. Until the last run is over, the previous one stands. */
export async function runReport(to: Destination, request: ReportRequest): Promise<Written> {
  const { cover, host, quick, coreCounts, backends, unavailable, progress } = request;
  checkWritable(to.folder, [
    ...REPORTS,
    "logs/scenarios.log",
    "logs/breaks.log",
    "logs/explorer.log",
  ]);
  const start = new Date();
  // `sources` reads each file once, so all that follows is of the snapshot.
  const sources = new Sources();
  using snapshot = new Snapshot(sources);
  const breaks = await examine(sources, snapshot, progress);
  const { measured, logs } = await collect(
    { ...request, root: snapshot.root, breaks },
    host,
    progress,
  );
  const results: Results = {
    formatVersion: FORMAT_VERSION,
    ...cover,
    date: start.toLocaleDateString("sv-SE"), // Sweden writes dates as ISO 8601 does
    startedAt: start.toISOString(),
    sourceHash: hashOf(sources),
    quick,
    machine: host.machine,
    coreCounts: [...coreCounts],
    backends: [...backends],
    unavailable,
    ...measured,
    listings: listingsOf(sources, backends),
  };
  const logFiles = Object.entries(logs).map(([name, log]) => [`logs/${name}.log`, log]);
  return await publish(to, results, sourceToHandIn(sources, results), Object.fromEntries(logFiles));
}

/** Makes sure that the answer loads, and finds the form of each break that fits it. */
async function examine(
  sources: Sources,
  { root }: Snapshot,
  progress: Progress,
): Promise<Fitted[]> {
  await using explorer = new Explorer(sources.answer());
  const layout = await explorer.checkLayout();
  const stop = (why: string): never => {
    throw new UsageError(`${why} Nothing was run, and nothing was written.`);
  };
  if (layout?.kind === "does-not-load" || layout?.kind === "export-missing")
    stop(placeOf(layout) + layout.message);
  if (layout?.verdict === "cannot-check") {
    // That may be a limit of the explorer's, so a real run decides.
    const { error } = await ask(scenarioResult, root, [
      "scenario",
      "counter",
      "--procs",
      "1",
      "--items",
      "1",
    ]);
    if (error) stop(`the code does not load (${error}).`);
  }
  const breaks = await fitBreaks(sources, explorer);
  for (const { described } of breaks) if (described.misfit) progress.warn(described.misfit);
  return breaks;
}

/** Renders saved results again. The archive beside them keeps its source and gets the new reports. */
export async function renderAgain(
  to: Destination,
  from: string,
  cover: Partial<Cover>,
): Promise<Written> {
  const results = { ...readResults(from), ...cover };
  checkWritable(to.folder, REPORTS);
  return publish(to, results, await unpackSubmission(join(dirname(from), SUBMISSION), results), {});
}

async function publish(
  { folder, browser }: Destination,
  results: Results,
  source: Files | null,
  logs: Files,
): Promise<Written> {
  const { report, appendix } = render(results);
  const files: Files = {
    "report.md": report.markdown,
    "report.html": report.html,
    "appendix.md": appendix.markdown,
    "appendix.html": appendix.html,
    "results.json": formatResults(results),
    ...logs,
  };
  try {
    if (browser) files[PDF] = await printToPdf(browser, report.html, folder);
  } finally {
    // A browser that fails must not cost the runs.
    if (source) files[SUBMISSION] = await packSubmission(source, files);
    writeTogether(folder, files);
  }
  return { results, files: Object.keys(files) };
}
