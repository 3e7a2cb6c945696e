// Mutants of the primitives, to hold the reduction and the models to account. As a program it goes
// through all of them, and prints those that no model kills.

import { Sources } from "../../src/answer/files.ts";
import { Explorer } from "../../src/explore/explore.ts";
import { isOfLibrary, MODELS, modelsFor, SYNC_FEATURES } from "../../src/explore/models/models.ts";
import { treeOf } from "../../src/faults/syntax.ts";

/** These only set a struct up or report on it; the unit tests see to them. */
const NOT_RUN_CONCURRENTLY = /(At|Bytes|Init|Stats)$/;
const FLIPS = { "===": ["!=="], "!==": ["==="], ">": [">=", "<="], "<": ["<=", ">="] };

export function mutants() {
  return new Sources().answer().flatMap(({ path, text }) => {
    const mutant = (how, first, last, code) => ({
      name: `${path.slice(9)}:${first.range().start.line + 1} ${how}`.replace(/\s+/g, " "),
      path,
      text: text.slice(0, first.range().start.index) + code + text.slice(last.range().end.index),
    });
    const functions = treeOf(text)
      .findAll({ rule: { kind: "function_declaration" } })
      .filter((node) => !NOT_RUN_CONCURRENTLY.test(node.field("name").text()));
    const all = (kind) => functions.flatMap((node) => node.findAll({ rule: { kind } }));
    const short = (node) => node.text().slice(0, 48);

    const ofStatements = all("statement_block").flatMap((block) => {
      const statements = block.children().filter((node) => node.isNamed() && !node.is("comment"));
      return statements.flatMap((one, n) => {
        const next = statements[n + 1];
        const dropped = mutant(`drop ${short(one)}`, one, one, ";");
        if (!next) return [dropped];
        return [
          dropped,
          mutant(`swap with next: ${short(one)}`, one, next, `${next.text()}\n${one.text()}`),
        ];
      });
    });
    const ofComparisons = all("binary_expression").flatMap((node) => {
      const operator = node.field("operator");
      const flips = FLIPS[operator.text()] ?? [];
      return flips.map((flip) => mutant(`${flip} in ${short(node)}`, operator, operator, flip));
    });
    return [...ofStatements, ...ofComparisons];
  });
}

/** What the search says of one model of the mutant. */
export function searchOf(explorer, model, limits) {
  return explorer.explore({ model, ...limits });
}

/** The unreduced search is some 40 times the size, so it is run only up to this many strides. */
const MOST_COMPARED = 5000;

if (import.meta.main) {
  const models = modelsFor(SYNC_FEATURES).filter(
    (model) => !/3w2r|2x2/.test(model) && !isOfLibrary(MODELS[model]),
  );
  const tally = {
    mutants: 0,
    killed: 0,
    compared: 0,
    outOfBounds: 0,
    differing: 0,
    longerTraces: 0,
  };
  for (const mutant of mutants().filter(({ name }) => name.match(process.argv[2] ?? ""))) {
    let isKilled = false;
    await using explorer = new Explorer([mutant]);
    for (const model of models) {
      if (/fifo/.test(mutant.path) && !MODELS[model].uses.includes("write")) continue;
      const reduced = await searchOf(explorer, model, { maxStates: 1e6 });
      if (!(reduced.states > MOST_COMPARED)) {
        const full = await searchOf(explorer, model, { maxStates: 2e6, isUnreduced: true });
        tally.compared++;
        if (full.trace?.rows.length < reduced.trace?.rows.length) tally.longerTraces++;
        if (full.verdict === "bound-reached") tally.outOfBounds++;
        else if (full.verdict !== reduced.verdict) {
          tally.differing++;
          console.log(`DIFFERS  ${mutant.name}: ${model}, ${reduced.verdict} and ${full.verdict}`);
        }
      }
      isKilled = reduced.verdict === "violation";
      if (isKilled) break;
    }
    tally.mutants++;
    if (isKilled) tally.killed++;
    else console.log(`survives ${mutant.name}`);
  }
  console.log(tally);
  process.exitCode = tally.differing > 0 ? 1 : 0;
}
