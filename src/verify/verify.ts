// Finds, explores and stresses each solution, and weighs what comes of it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { listed } from "../base/text.ts";
import { messageOf } from "../machine/check.ts";
import { acidTest } from "./acid/acid.ts";
import { RUNS } from "./acid/runs.ts";
import { Tools } from "./compile/tools.ts";
import { exploreModels, type News } from "./explore/models.ts";
import { type Finding, findingAt, Inconclusive, type Solution, TRY_ADAPTER } from "./result.ts";
import { NULL_POINTER } from "./runtime/mishaps.ts";
import { obstacleTo } from "./set-up/conventions.ts";
import { type Built, build, proveHooks } from "./set-up/prepare.ts";
import { readFolder } from "./source/folder.ts";
import { LAYERS, type LayerName, operationsOf } from "./source/names.ts";

const ACID_SECONDS = { full: 1, quick: 0.05 };
const FOLDER_SECONDS = 180;

export interface Options {
  readonly isQuick: boolean;
  readonly signal: AbortSignal;
  progress(path: string, text: string): void;
  /** A bug, as soon as it is found. */
  onBug(path: string, finding: Finding): void;
}

export async function verify(
  paths: readonly string[],
  options: Options,
): Promise<{ compiler: string; solutions: Solution[] }> {
  const scratch = mkdtempSync(join(tmpdir(), "semlab-verify-"));
  const tools = new Tools(scratch, options.signal);
  let prepared: Promise<void> | undefined;
  const solutions: Solution[] = [];
  try {
    for (const [n, path] of paths.entries()) {
      const solution: Solution = {
        path,
        verdict: "pass",
        findings: [],
        found: [],
        assumed: [],
        evidence: [],
      };
      solutions.push(solution);
      const folder = join(scratch, `${n}`);
      try {
        options.progress(path, "compiling");
        const sources = readFolder(path);
        prepared ??= tools.prepare().then(() => proveHooks(tools));
        await prepared;
        const signal = AbortSignal.any([
          options.signal,
          AbortSignal.timeout(1000 * FOLDER_SECONDS),
        ]);
        await examine(solution, await build(tools.until(signal), sources, folder), {
          ...options,
          signal,
        });
      } catch (error) {
        options.signal.throwIfAborted();
        undecided(solution, error);
      }
      rmSync(folder, { recursive: true, force: true });
    }
    return { compiler: tools.version, solutions };
  } finally {
    await tools.idle();
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function examine(
  solution: Solution,
  { choice, full, small }: Built,
  options: Options,
): Promise<void> {
  const { isQuick, signal } = options;
  const { program, setUp } = full;
  const obstacles = [...choice.obstacles];
  const layers: LayerName[] = [];
  for (const layer of (Object.keys(choice.layers) as LayerName[]).toReversed()) {
    const names = operationsOf(layer).flatMap(
      (operation) => choice.layers[layer]?.[operation] ?? [],
    );
    solution.found.push(
      `${LAYERS[layer].title} in ${program.home(names[0])?.file}: ${names.join(", ")}`,
    );
    const obstacle = obstacleTo(program, layer);
    // A lock of an unusual shape is still tested through whatever is built on it.
    const isCovered =
      layer === "lock" && !choice.layers.cv && (choice.layers.sem || choice.layers.fifo);
    if (!obstacle) layers.push(layer);
    else if (isCovered)
      solution.assumed.push("the spin lock can be tested only as the rest uses it");
    else obstacles.push(obstacle);
  }
  if (!layers.includes("lock") && layers.includes("cv")) layers.splice(layers.indexOf("cv"), 1);
  if (`${layers}` === "lock" && obstacles.length === 0)
    solution.assumed.push("the spin lock is all that there is to check");
  solution.assumed.push(...setUp.assumed);
  if (choice.passedOver.length > 0)
    solution.assumed.push(`${listed(choice.passedOver, "and")} can be left out`);
  if (small) solution.assumed.push(`for the models, ${small.change}`);
  else if (choice.layers.fifo)
    solution.assumed.push("the buffer cannot be shrunk safely, so only the acid test fills it");

  function onNews(news: News): void {
    if (news.kind === "progress") options.progress(solution.path, news.text);
    if (news.kind === "evidence") solution.evidence.push(news.evidence);
    if (news.kind === "undecided") obstacles.push(new Inconclusive(news.message));
    if (news.kind !== "bug") return;
    const { finding } = news;
    if (solution.findings.some(({ file, line }) => file === finding.file && line === finding.line))
      return;
    const isUnset =
      !setUp.main && !program.function("semlab_setup") && finding.message.includes(NULL_POINTER);
    const [doubt] = isUnset ? ["no main could be run to set its pointers"] : setUp.doubts;
    solution.verdict = doubt && solution.verdict !== "fail" ? "inconclusive" : "fail";
    const caveat = doubt
      ? ` But that may come of set-up which could not be reproduced: ${doubt}. ${TRY_ADAPTER}`
      : "";
    solution.findings.push({ ...finding, message: finding.message + caveat });
    if (!doubt) options.onBug(solution.path, finding);
  }

  const { program: explored, setUp: exploredSetUp } = small ?? full;
  await exploreModels(
    { facts: explored.facts, setUp: exploredSetUp, layers, isQuick },
    onNews,
    signal,
  );
  for (const run of RUNS.filter(({ layer }) => layers.includes(layer))) {
    if (solution.findings.length > 0) break; // it would only show the same bug less clearly
    options.progress(solution.path, `acid test: ${run.name}`);
    onNews(
      await acidTest(run, {
        program,
        setUp,
        seconds: ACID_SECONDS[isQuick ? "quick" : "full"],
        signal,
      }),
    );
  }
  for (const obstacle of obstacles) undecided(solution, obstacle);
}

/** A bug that has been found stands, whatever else could not be checked. */
function undecided(solution: Solution, error: unknown): void {
  const { message, site } = asInconclusive(error);
  if (solution.verdict === "fail")
    solution.assumed.push(`nothing of this, which is unchecked: ${message}`);
  else if (!solution.findings.some((finding) => finding.message === message))
    solution.findings.push(findingAt(site, message));
  if (solution.verdict === "pass") solution.verdict = "inconclusive";
}

function asInconclusive(error: unknown): Inconclusive {
  if (error instanceof Inconclusive) return error;
  if (error instanceof DOMException)
    return new Inconclusive(
      `It took over ${FOLDER_SECONDS} s, which is the limit. Try --quick, or an idle machine.`,
    );
  return new Inconclusive(`The harness failed: ${messageOf(error)}. Please report this.`);
}
