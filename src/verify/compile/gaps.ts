// Parts of a solution that are there, or are meant to be, but that did not compile into an operation.
// A pass must not rest on the other parts alone.
import { basename } from "node:path";
import { codeOf } from "../../base/code.ts";
import { listed } from "../../base/text.ts";
import { Inconclusive, TRY_ADAPTER } from "../result.ts";
import type { HandIn } from "../source/hand-in.ts";
import { LAYER_NAMES, LAYERS, type LayerName, type Layers, layerOf } from "../source/names.ts";
import { withoutSpares } from "../source/paths.ts";
import { hasMain, type Unit } from "./units.ts";

const OTHER_LANGUAGE = /\.(cpp|cc|cxx|c\+\+|c\.txt)$/i;

export function undefinedParts(
  all: readonly Unit[],
  layers: Layers,
  handIn: HandIn,
): Inconclusive[] {
  const files = withoutSpares(
    [...handIn.sources].map(([path, text]) => ({ path, code: codeOf(text) })),
  );
  const macros = new Set(files.flatMap(({ code }) => code.match(/(?<=#\s*define\s+)\w+/g) ?? []));
  const isDefined = (name: string): boolean =>
    macros.has(name) || all.some(({ functions }) => functions.has(name));
  // What a C file calls is known from its object. A header's declarations leave no trace there.
  const mentions = files.flatMap(({ path, code }) => {
    const unit = all.find((one) => one.path === path && !one.error);
    const names = unit && !/h$/i.test(path) ? unit.needed : (code.match(/\w+(?=\s*\()/g) ?? []);
    return [...names].map((name) => ({ name, path, layer: layerOf(name), isCall: Boolean(unit) }));
  });

  const gaps = LAYER_NAMES.filter((layer) => !layers[layer]).flatMap((layer) => {
    // A lock that is written out in place is checked with what it guards, whatever a header declares.
    const isInPlace = layer === "lock" && Object.keys(layers).length > 0;
    const mention = mentions.find(
      (one) => one.layer === layer && !isDefined(one.name) && (one.isCall || !isInPlace),
    );
    const likely = likelyHome(layer, handIn);
    const hint = likely ? `${likely.path} ${likely.why}.` : "Add the file that defines it.";
    if (!mention && !OTHER_LANGUAGE.test(likely?.path ?? "")) return [];
    const what = mention
      ? `${mention.name} is named in ${mention.path}, but no file that was read defines it.`
      : `The ${LAYERS[layer].title} is unchecked:`;
    return new Inconclusive("not-defined", `${what} ${hint}`);
  });
  return gaps.length > 0 ? gaps : underOtherNames(all, layers);
}

/** The file that should have had a layer's code, and why it does not. */
function likelyHome(layer: LayerName, handIn: HandIn): { path: string; why: string } | undefined {
  const stems = new RegExp(LAYERS[layer].prefix.replaceAll(" ", "|"), "i");
  for (const [path, text] of [...handIn.others, ...handIn.sources]) {
    if (!stems.test(basename(path))) continue;
    if (text === null) return { path, why: "is a link to nothing" };
    if (OTHER_LANGUAGE.test(path))
      return { path, why: "is not read, since only .c and .h files are" };
    if (/\.s$/i.test(path)) return { path, why: "is assembly, which is not read" };
    if (!/\.c$/i.test(path)) continue;
    const isEmpty = !codeOf(text).replace(/#.*/g, "").trim();
    return { path, why: isEmpty ? "has no code" : "does not define it" };
  }
}

function underOtherNames(all: readonly Unit[], { fifo, cv, sem }: Layers): Inconclusive[] {
  const sleeper = !cv && !sem && all.find(({ called }) => called.has("sigsuspend"));
  const queue = all.find(
    (unit) => !hasMain(unit) && [...unit.functions].some((name) => /fifo/i.test(name)),
  );
  const unit = !fifo && (sleeper || queue);
  if (!unit) return [];
  const what = sleeper
    ? "calls sigsuspend, but has no sem_wait or cv_wait"
    : "has a FIFO, but no fifo_wr";
  const message = `${unit.path} ${what}, so that part is unchecked. ${TRY_ADAPTER}`;
  return [new Inconclusive("other-names", message)];
}

export function notCompiling({ path, error }: Unit, { sources }: HandIn): Inconclusive {
  const [, file, line] = /^(.+?):(\d+):/.exec(error ?? "") ?? [];
  const site = sources.has(file) ? { file, line: Number(line) } : undefined;
  // A course site may rename an upload: sem.h becomes smith_4711_sem.h, or sem-1.h.
  const [, stem] =
    /error: '?(?:.*\/)?([^/']+)\.h(?:: No such file|' file not found)/.exec(error ?? "") ?? [];
  const affixed = new RegExp(`(^|[\\W_])${RegExp.escape(stem ?? "/")}([\\W_\\d].*)?\\.h$`, "i");
  const renamed = [...sources.keys()].filter((other) => affixed.test(basename(other)));
  const advice =
    renamed.length > 0
      ? `There is ${listed(renamed, "and")}: if an upload renamed it, call it ${stem}.h again.`
      : "Mend that, and run verify again.";
  return new Inconclusive(
    "does-not-compile",
    `${path} does not compile: ${error}. ${advice}`,
    site,
  );
}
