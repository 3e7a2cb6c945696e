import "./require-bun.ts";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Sources } from "../src/answer/files.ts";
import { listed } from "../src/base/text.ts";
import { UsageError } from "../src/base/usage-error.ts";
import { BACKEND_NAMES } from "../src/machine/backend.ts";
import { BACKENDS } from "../src/machine/region.ts";
import { findBrowser } from "../src/report/pdf.ts";
import { lackingDesign } from "../src/report/render/sections/design.ts";
import { type Cover, PDF, renderAgain, runReport, type Written } from "../src/report/report.ts";
import type { Results } from "../src/report/results.ts";
import { MAX_RESULTS_MB } from "../src/report/results-file.ts";
import { describeHost, gitUserName, type Host } from "../src/report/run/host.ts";
import { changedSince } from "../src/report/run/listings.ts";
import { usualCoreCounts } from "../src/report/run/plan.ts";
import { hashOf } from "../src/report/run/snapshot.ts";
import { SUBMISSION } from "../src/report/submission.ts";
import { problems, summary, verdictOf } from "../src/report/verdict.ts";
import { command, note, parseBackend, print, printJson } from "./cli.ts";
import { clearStep, showProgress, verdictWord } from "./terminal.ts";

const EXIT_CODES = { pass: 0, fail: 1, incomplete: 70 };
const PROBLEMS_SHOWN = 8;
const DEFAULT_TITLE = "Semaphores and a FIFO in shared memory";

await command({
  name: "report",
  about:
    "Runs the correct and the broken scenarios, and writes the report.\n" +
    "Exits 0 if all was as required, 1 if not, and 70 if the harness could not do its runs.",
  flags: {
    quick: ["", "fewer and shorter runs"],
    out: ["DIR", "where to write (default: reports)"],
    pdf: ["", "also print report.pdf, with an installed Chrome, Chromium or Edge"],
    cores: ["LIST", "the core counts to run on, like 1,2 (default: up to four, from 1 to all)"],
    backend: ["NAME", "only workers, or only processes"],
    title: ["TEXT", "the report's title"],
    author: ["TEXT", "your name (default: git's user.name)"],
    course: ["TEXT", "the course"],
    from: ["RESULTS", `render a results.json of up to ${MAX_RESULTS_MB} MB again, and run nothing`],
  },

  async run(flags) {
    for (const name of ["out", "title", "from"] as const) {
      if (flags[name]?.trim() === "") throw new UsageError(`--${name} must not be empty`);
    }
    const out = flags.out ?? "reports";
    const to = { folder: out, browser: flags.pdf ? findBrowser() : undefined };
    const cover: Partial<Cover> = {};
    if (flags.title !== undefined) cover.title = flags.title.trim();
    if (flags.author !== undefined) cover.author = flags.author.trim() || null;
    if (flags.course !== undefined) cover.course = flags.course.trim() || null;

    if (flags.from !== undefined) {
      const stray = (["quick", "cores", "backend"] as const).find((name) => name in flags);
      if (stray) throw new UsageError(`--from runs nothing, so it accepts no --${stray}`);
      return conclude(await renderAgain(to, flags.from, cover), out, flags.json);
    }

    const host = describeHost();
    const asked = flags.backend === undefined ? BACKEND_NAMES : [parseBackend(flags.backend)];
    const unavailable = asked.flatMap((backend) => {
      const reason = BACKENDS[backend].whyUnavailable(flags.backend !== undefined);
      return reason ? [{ backend, reason }] : [];
    });
    const written = await runReport(to, {
      cover: { title: DEFAULT_TITLE, author: gitUserName(), course: null, ...cover },
      host,
      quick: flags.quick ?? false,
      coreCounts: coreCounts(flags.cores, host),
      backends: asked.filter((name) => !unavailable.some(({ backend }) => backend === name)),
      unavailable,
      progress: { step: (n, total, title) => showProgress(`[${n}/${total}] ${title}`), warn: note },
    });
    clearStep();
    return conclude(written, out, flags.json);
  },
});

function coreCounts(list: string | undefined, { machine: { cores, hasAffinity } }: Host): number[] {
  if (list === undefined) return hasAffinity ? usualCoreCounts(cores) : [cores];
  const counts = list.split(",").map((item) => (/^\s*\d+\s*$/.test(item) ? Number(item) : 0));
  if (counts.some((count) => count < 1 || count > cores)) {
    throw new UsageError(
      `--cores must be whole numbers from 1 to ${cores} (the cores available), with commas between; got ${JSON.stringify(list)}`,
    );
  }
  if (!hasAffinity && counts.some((count) => count !== cores)) {
    throw new UsageError(
      `--cores can only be ${cores}: this system offers no CPU affinity (taskset)`,
    );
  }
  return [...new Set(counts)].sort((a, b) => a - b);
}

function conclude({ results, files }: Written, out: string, asJson = false): number {
  const [found, verdict] = [problems(results), verdictOf(results)];
  const at = (name: string): string => join(out, name);
  for (const problem of found.slice(0, PROBLEMS_SHOWN)) note(`- ${problem}`);
  if (found.length > PROBLEMS_SHOWN) note(`- and ${found.length - PROBLEMS_SHOWN} more`);
  for (const warning of warnings(results, files, at)) note(warning);
  if (asJson) {
    printJson({ verdict, summary: summary(results), problems: found, files: files.map(at) });
    return EXIT_CODES[verdict];
  }
  const handIn = [
    files.includes(PDF) ? PDF : "report.md",
    ...files.filter((name) => name === SUBMISSION),
  ];
  const advice = {
    pass: `Attach ${listed(handIn.map(at), "and")}.`,
    fail: `Mend this first: ${found[0]}`,
    incomplete: `Run it again when this is out of the way: ${found[0]}`,
  };
  print(`${verdictWord(verdict)}: ${summary(results)}\n${advice[verdict]}`);
  return EXIT_CODES[verdict];
}

function* warnings(
  results: Results,
  files: readonly string[],
  at: (name: string) => string,
): Generator<string> {
  const sources = new Sources();
  const changed = changedSince(results.listings, sources);
  if (changed.length > 0 || (results.sourceHash ?? hashOf(sources)) !== hashOf(sources)) {
    const where = changed.length > 0 ? ` (${changed.join(", ")})` : "";
    yield `The source has changed since these runs${where}. The report is of the code as it was, and lists that.`;
  }
  for (const path of lackingDesign(results))
    yield `${path} has no design text. Begin it with a comment that says how it works, and the report will print that.`;
  if (!results.author)
    yield `The report names no author. Set git config user.name, or add one now with --from ${at("results.json")} --author "Your Name".`;
  if (!files.includes(SUBMISSION))
    yield `No ${SUBMISSION} of this run lies beside the results, so none was written.`;
  if (!files.includes(PDF) && existsSync(at(PDF)))
    yield `${at(PDF)} is older than this report. Print it again with --from ${at("results.json")} --pdf.`;
}
