// Which of a folder's files make up the solution, and which are tests and old copies.
import { basename, dirname } from "node:path";
import { listed } from "../../base/text.ts";
import { ADAPTER, Inconclusive, TRY_ADAPTER } from "../result.ts";
import { codeOf, type Sources } from "../source/folder.ts";
import {
  LAYERS,
  type LayerName,
  nameAmong,
  type OperationName,
  operationsOf,
} from "../source/names.ts";
import { distance, type Unit } from "./units.ts";

export interface Choice {
  /** In the order to link them. */
  readonly units: readonly Unit[];
  /** For each layer that is there, its operations' names. */
  readonly layers: Partial<Record<LayerName, Partial<Record<OperationName, string>>>>;
  /** Why a layer that is there cannot be checked. */
  readonly obstacles: readonly Inconclusive[];
  readonly passedOver: readonly string[];
}

const SPARE_COPY =
  /(^|[^a-z])(old|bak|backup|copy|orig|tmp|unused)|broken|bad|bug|fail|wrong|\(\d+\)/i;
/** The operation by which a layer is recognised. */
const KEYS = { fifo: "write", cv: "sleep", sem: "wait", lock: "unlock" } as const;

export function choose(all: readonly Unit[], sources: Sources): Choice {
  const units = all.filter(({ path }) => basename(path) === ADAPTER).slice(0, 1);
  if (units[0]?.error) throw notCompiling(units[0]);
  const [obstacles, passedOver] = [[] as Inconclusive[], new Set<string>()];
  const layers: Choice["layers"] = {};

  /** The likeliest of several files. Throws if that does not compile, or if two are as likely. */
  function best(candidates: readonly Unit[], name: string): Unit {
    const isIncluded = (unit: Unit): boolean =>
      candidates.some(
        (other) => !other.error && sources.get(other.path)?.includes(`${basename(unit.path)}"`),
      );
    const usable = candidates.filter((unit) => !(unit.error && isIncluded(unit)));
    const ranked = usable.map((unit) => ({ unit, rank: rankOf(unit, units.at(-1), all) }));
    const [first, second] = ranked.sort((a, b) => a.rank - b.rank);
    if (first.unit.error) throw notCompiling(first.unit);
    const code = ({ path }: Unit): string => codeOf(sources.get(path) ?? "").replace(/\s+/g, "");
    const isTie =
      first.rank === second?.rank && !hasMain(first.unit) && first.unit.functions.has(name);
    if (isTie && code(first.unit) !== code(second.unit)) {
      const paths = listed([first.unit.path, second.unit.path], "and");
      throw new Inconclusive(
        `${paths} both define ${name}. Remove one, or name the subfolder to check.`,
      );
    }
    for (const { unit } of ranked.slice(1)) if (!hasMain(unit)) passedOver.add(unit.path);
    return first.unit;
  }

  for (const layer of Object.keys(LAYERS) as LayerName[]) {
    const nameIn = (unit: Unit, operation: OperationName): string | undefined =>
      nameAmong(unit.functions, layer, operation);
    const kept = units.length;
    try {
      const names: Partial<Record<OperationName, string>> = {};
      for (const operation of [KEYS[layer], ...operationsOf(layer)]) {
        // A lock that only some test program has is not the one that the rest is built on.
        const isTestsOwn = (unit: Unit): boolean =>
          layer === "lock" && units.length > 0 && hasMain(unit);
        const isWanted = operation === KEYS[layer] || names[KEYS[layer]];
        const candidates = all.filter((unit) => nameIn(unit, operation) && !isTestsOwn(unit));
        if (isWanted && !units.some((unit) => nameIn(unit, operation)) && candidates.length > 0) {
          units.push(best(candidates, nameIn(candidates[0], operation) as string));
          addProviders(units, all, best);
        }
        names[operation] = nameAmong(
          units.flatMap((unit) => [...unit.functions]),
          layer,
          operation,
        );
      }
      if (names[KEYS[layer]]) layers[layer] = names;
    } catch (error) {
      if (!(error instanceof Inconclusive)) throw error;
      units.length = kept;
      if (!obstacles.some(({ message }) => message === error.message)) obstacles.push(error);
    }
  }
  if (obstacles.length === 0) obstacles.push(...unrecognised(all, layers));
  const used = new Set(units.map(({ path }) => path));
  return { units, layers, obstacles, passedOver: [...passedOver.difference(used)] };
}

/** A pass must not rest on the lower layers alone, where a higher one goes by names unknown to us. */
function unrecognised(all: readonly Unit[], { fifo, cv, sem }: Choice["layers"]): Inconclusive[] {
  const sleeper = !cv && !sem && all.find(({ called }) => called.has("sigsuspend"));
  const queue = all.find(
    (unit) => !hasMain(unit) && [...unit.functions].some((name) => /fifo/i.test(name)),
  );
  const unit = !fifo && (sleeper || queue);
  if (!unit) return [];
  const what = sleeper
    ? "calls sigsuspend, but has no sem_wait or cv_wait"
    : "has a FIFO, but no fifo_wr";
  return [new Inconclusive(`${unit.path} ${what}, so that part is unchecked. ${TRY_ADAPTER}`)];
}

/** Adds the files that define what those in `units` need. Which `main` goes with them is decided later. */
export function addProviders(
  units: Unit[],
  all: readonly Unit[],
  best = (candidates: readonly Unit[], _name: string) => candidates[0],
): void {
  for (const unit of units) {
    for (const name of unit.needed) {
      if (/^_*tas\d*$/i.test(name) || units.some(({ exported }) => exported.has(name))) continue;
      const candidates = all.filter(
        (other) => other.exported.has(name) && (!hasMain(other) || unit.called.has(name)),
      );
      if (candidates.length > 0) units.push(best(candidates, name));
    }
  }
}

/** The programs that use the solution's highest layer, and then the next, likeliest first. */
export function mainsFor({ units, layers }: Choice, all: readonly Unit[]): Unit[] {
  const inits = [layers.fifo, layers.cv, layers.sem].flatMap((names) => names?.init ?? []);
  if (inits.length === 0) return [];
  const level = (unit: Unit): number =>
    inits.findIndex((init) => [...unit.uses.values()].flat().includes(init));
  const isRival = (unit: Unit): boolean =>
    !units.includes(unit) &&
    inits.some((init) => unit.functions.has(init) && !unit.exported.has(init));
  const rank = (unit: Unit): number =>
    1e5 * (level(unit) < 0 ? 9 : level(unit)) + rankOf(unit, units[0], []);
  return all.filter((unit) => hasMain(unit) && !isRival(unit)).sort((a, b) => rank(a) - rank(b));
}

export function hasMain(unit: Unit): boolean {
  return unit.functions.has(unit.main);
}

/** Lower is likelier: not a spare copy, near what is chosen, no program, and plainly named. */
function rankOf(unit: Unit, near: Unit | undefined, all: readonly Unit[]): number {
  const { path } = unit;
  const isUsed = all.some((other) => hasMain(other) && dirname(other.path) === dirname(path));
  const isPlain = /^(my)?(fifo|sem|cv|spin_?(lock)?|main)(lib)?\.c$/i.test(basename(path));
  const steps = distance(dirname(path), dirname(near?.path ?? "."));
  return (
    1e4 * Number(SPARE_COPY.test(path)) +
    100 * steps +
    10 * Number(hasMain(unit)) +
    2 * Number(!isPlain) +
    Number(!isUsed)
  );
}

export function notCompiling({ path, error }: Unit): Inconclusive {
  const [, file, line] = /^(.+?):(\d+):/.exec(error ?? "") ?? [];
  const site = file && !file.startsWith("/") ? { file, line: Number(line) } : undefined;
  return new Inconclusive(
    `${path} does not compile: ${error}. Mend that, and run verify again.`,
    site,
  );
}
