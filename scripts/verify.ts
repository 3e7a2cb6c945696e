import "./require-bun.ts";
import { existsSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { markdownTable } from "markdown-table";
import { columns } from "../src/base/text.ts";
import { UsageError } from "../src/base/usage-error.ts";
import { traceTable } from "../src/explore/result.ts";
import { checkWritable, writeTogether } from "../src/report/output.ts";
import { printable } from "../src/report/render/markdown.ts";
import { gist, placeOf, renderSolutions, tally } from "../src/report/render/verify.ts";
import { whyUnavailable } from "../src/verify/compile/tools.ts";
import type { Finding, Solution } from "../src/verify/result.ts";
import { LIMITS } from "../src/verify/source/folder.ts";
import { verify } from "../src/verify/verify.ts";
import { command, note, print, printJson } from "./cli.ts";
import { clearStep, showProgress } from "./terminal.ts";

const FILES = ["verify.md", "verify.html"];

await command({
  name: "verify",
  argument: "DIR...",
  about:
    "Finds the bugs in C solutions of the problem set. It runs their code, and is no sandbox.\n" +
    `A folder may have up to ${LIMITS.sources} C files.\n` +
    "Exits 0 if all pass, 1 if any fails, and otherwise 3 if any is inconclusive.",
  flags: {
    out: ["DIR", `also write ${FILES.join(" and ")} there`],
    quick: ["", "leave out the large models, and shorten the acid test"],
  },

  async run({ out, quick = false, json }, ...paths) {
    if (paths.length === 0) throw new UsageError("name a folder of C: verify DIR...");
    if (!paths.some(existsSync))
      throw new UsageError(`there is no folder ${JSON.stringify(paths[0])}`);
    if (out?.trim() === "") throw new UsageError("--out must not be empty");
    const reason = whyUnavailable();
    if (reason) throw new UsageError(`cannot run here: ${reason}`);
    if (out) checkWritable(out, FILES);

    const stop = new AbortController();
    for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
      process.on(name, () => stop.abort(name));
    const run = verify(paths, {
      isQuick: quick,
      signal: stop.signal,
      progress: (path, text) => showProgress(printable(`${path}: ${text}`)),
      onBug(path, finding) {
        clearStep();
        note(
          printable(`${path}: found a bug at ${placeOf(finding)}${finding.message.split(". ")[0]}`),
        );
      },
    });
    const outcome = await run.catch((error) =>
      stop.signal.aborted ? null : Promise.reject(error),
    );
    clearStep();
    if (!outcome) return 128 + constants.signals[stop.signal.reason as NodeJS.Signals];

    const { compiler, solutions } = outcome;
    if (json) printJson(outcome);
    else print(printable(describeAll(solutions)));
    if (out) {
      const { markdown, html } = renderSolutions(solutions, compiler);
      writeTogether(out, { [FILES[0]]: markdown, [FILES[1]]: html });
      note(`Wrote ${FILES.map((name) => join(out, name)).join(" and ")}.`);
    }
    const verdicts = solutions.map(({ verdict }) => verdict);
    if (verdicts.includes("fail")) return 1;
    return verdicts.includes("inconclusive") ? 3 : 0;
  },
});

function describeAll(solutions: readonly Solution[]): string {
  if (solutions.length === 1) return describe(solutions[0]);
  const rows = solutions.map((solution) => [
    solution.path,
    solution.verdict.toUpperCase(),
    gist(solution),
  ]);
  return [columns(rows).join("\n"), ...solutions.map(describe), tally(solutions)].join("\n\n");
}

function describe({ path, verdict, found, assumed, findings, evidence }: Solution): string {
  const rests =
    verdict === "pass"
      ? evidence.map(({ kind, name, summary }) => [`  ${kind} ${name}`, summary])
      : [];
  return [
    `${path}: ${verdict.toUpperCase()}`,
    ...found.map((one) => `  found: ${one}`),
    ...assumed.map((one) => `  assumed: ${one}`),
    ...columns(rests),
    ...findings.flatMap(describeFinding),
  ].join("\n");
}

function describeFinding(finding: Finding): string[] {
  const { message, shownBy, trace, details = [] } = finding;
  return [
    "",
    placeOf(finding) + message,
    ...(shownBy ? [`Shown by ${shownBy}.`] : []),
    ...(trace ? ["", markdownTable(traceTable(trace))] : []),
    ...details.map((detail) => `  ${detail}`),
  ];
}
