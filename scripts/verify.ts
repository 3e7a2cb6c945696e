import "./require-bun.ts";
import { existsSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { listed, plural } from "../src/base/text.ts";
import { UsageError } from "../src/base/usage-error.ts";
import { checkWritable, writeTogether } from "../src/report/output.ts";
import { printable } from "../src/report/render/blocks/markdown.ts";
import { whyUnavailable } from "../src/verify/compile/tools.ts";
import { gist, gradebook } from "../src/verify/pages/class.ts";
import { describe, describeClass } from "../src/verify/pages/terminal.ts";
import { rawPath } from "../src/verify/source/entries.ts";
import { isStray } from "../src/verify/source/hand-in.ts";
import { LIMITS } from "../src/verify/source/limits.ts";
import { verify } from "../src/verify/verify.ts";
import { command, note, print, printJson } from "./cli.ts";
import { clearStep, showProgress } from "./terminal.ts";

const FILES = ["verify.md", "verify.html", "verify.csv"];

await command({
  name: "verify",
  argument: "DIR...",
  about:
    "Finds the bugs in C solutions of the problem set. It runs their code, and is no sandbox.\n" +
    `A folder, a .zip or a .tar.gz may have up to ${LIMITS.sources} C files.\n` +
    "Exits 0 if all pass, 1 if any fails, and otherwise 3 if any is inconclusive.",
  flags: {
    out: ["DIR", `also write ${listed(FILES, "and")} there`],
    quick: ["", "leave out the large models, and shorten the acid test"],
    strict: ["", "fail a solution that departs from the assignment, or lacks a part"],
  },

  async run({ out, quick = false, strict = false, json }, ...given) {
    if (given.length === 0) throw new UsageError("name a folder of C: verify DIR...");
    if (!given.some((path) => existsSync(rawPath(path))))
      throw new UsageError(`there is no folder ${JSON.stringify(given[0])}`);
    if (out?.trim() === "") throw new UsageError("--out must not be empty");
    const reason = whyUnavailable();
    if (reason) throw new UsageError(`cannot run here: ${reason}`);
    const strays = given.filter(isStray);
    const paths = given.filter((path) => !strays.includes(path));
    if (paths.length === 0)
      throw new UsageError(
        `${JSON.stringify(given[0])} is no solution; name a folder, a .zip or a .tar.gz`,
      );
    if (out) checkWritable(out, FILES);
    const notes = strays.length > 0 ? [`Skipped, as no solution: ${listed(strays, "and")}.`] : [];
    for (const text of notes) note(printable(text));

    const stop = new AbortController();
    for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
      process.on(name, () => stop.abort(name));
    const { compiler, solutions } = await verify(paths, {
      isQuick: quick,
      isStrict: strict,
      signal: stop.signal,
      progress: (path, text) => showProgress(printable(`${path}: ${text}`)),
      onFinished(solution) {
        if (solution.verdict !== "fail" || paths.length === 1) return;
        clearStep();
        note(printable(`${solution.path}: fails: ${gist(solution)}`));
      },
    });
    clearStep();
    const unfinished = paths.filter((path) => !solutions.some((one) => one.path === path));
    if (unfinished.length > 0) {
      notes.push(
        `Stopped with ${plural(unfinished.length, "solution")} not finished: ${listed(unfinished, "and")}.`,
      );
      note(printable(notes[notes.length - 1]));
    }

    if (json) printJson({ compiler, solutions, skipped: strays, unfinished });
    else if (solutions.length > 0)
      print(printable(paths.length === 1 ? describe(solutions[0]) : describeClass(solutions)));
    // With nothing finished, an earlier report is worth more than an empty one.
    if (out && solutions.length > 0) {
      const { renderSolutions } = await import("../src/verify/pages/render.ts");
      const { markdown, html } = renderSolutions(solutions, compiler, notes);
      const csv = gradebook(solutions);
      writeTogether(out, { "verify.md": markdown, "verify.html": html, "verify.csv": csv });
      const written = FILES.map((name) => join(out, name));
      note(`Wrote ${listed(written, "and")}.`);
    }
    if (stop.signal.aborted) return 128 + constants.signals[stop.signal.reason as NodeJS.Signals];
    const verdicts = solutions.map(({ verdict }) => verdict);
    if (verdicts.includes("fail")) return 1;
    return verdicts.includes("inconclusive") ? 3 : 0;
  },
});
