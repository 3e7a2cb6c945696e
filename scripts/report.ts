import "./require-bun.ts";
import { join } from "node:path";
import { UsageError } from "../src/base/usage-error.ts";
import { BACKEND_NAMES } from "../src/machine/backend.ts";
import { BACKENDS } from "../src/machine/region.ts";
import { type Cover, renderAgain, runReport, type Written } from "../src/report/report.ts";
import { MAX_RESULTS_MB } from "../src/report/results-file.ts";
import { describeHost, gitUserName, type Host } from "../src/report/run/host.ts";
import { usualCoreCounts } from "../src/report/run/plan.ts";
import { SUBMISSION } from "../src/report/submission.ts";
import { problems, summary } from "../src/report/verdict.ts";
import { command, note, parseBackend, print, printJson } from "./cli.ts";
import { clearStep, showProgress, verdictWord } from "./terminal.ts";

const DEFAULT_TITLE = "Semaphores and a FIFO in shared memory";

await command({
  name: "report",
  about:
    "Runs the correct and the broken scenarios, and writes the report.\n" +
    "Exits 0 if all was as required, 1 if not.",
  flags: {
    quick: ["", "fewer and shorter runs"],
    out: ["DIR", "where to write (default: reports)"],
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
    const cover: Partial<Cover> = {};
    if (flags.title !== undefined) cover.title = flags.title.trim();
    if (flags.author !== undefined) cover.author = flags.author.trim() || null;
    if (flags.course !== undefined) cover.course = flags.course.trim() || null;

    if (flags.from !== undefined) {
      const stray = (["quick", "cores", "backend"] as const).find((name) => name in flags);
      if (stray) throw new UsageError(`--from runs nothing, so it accepts no --${stray}`);
      return conclude(await renderAgain(out, flags.from, cover), out, flags.json);
    }

    const host = describeHost();
    const asked = flags.backend === undefined ? BACKEND_NAMES : [parseBackend(flags.backend)];
    const unavailable = asked.flatMap((backend) => {
      const reason = BACKENDS[backend].whyUnavailable();
      return reason ? [{ backend, reason }] : [];
    });
    const written = await runReport(out, {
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
  const found = problems(results);
  const hasPassed = found.length === 0;
  const at = (name: string): string => join(out, name);
  for (const problem of found) note(`- ${problem}`);
  if (!results.author) {
    note(
      `The report names no author. Set git config user.name, or add one now with --from ${at("results.json")} --author "Your Name".`,
    );
  }
  if (!files.includes(SUBMISSION))
    note(`No ${SUBMISSION} of this run lies beside the results, so none was written.`);
  if (asJson) {
    const verdict = hasPassed ? "pass" : "fail";
    printJson({ verdict, summary: summary(results), problems: found, files: files.map(at) });
  } else {
    print(`${verdictWord(hasPassed)}: ${summary(results)}`);
    print(`Attach ${at("report.md")} (or ${at("report.html")}, with charts).`);
  }
  return hasPassed ? 0 : 1;
}
