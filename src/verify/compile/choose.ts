// Which of a hand-in's files make up the solution. Where that is not plain, there is no verdict.
import { basename, dirname, join } from "node:path";
import { listed } from "../../base/text.ts";
import { ADAPTER, Inconclusive } from "../result.ts";
import type { HandIn } from "../source/hand-in.ts";
import {
  LAYER_NAMES,
  type Layers,
  layerOf,
  nameAmong,
  type OperationName,
  operationsOf,
} from "../source/names.ts";
import {
  distance,
  isPlainlySpare,
  nearestFirst,
  sharedFolders,
  withoutSpares,
} from "../source/paths.ts";
import { isBelow, type Target } from "./build-tool.ts";
import { notCompiling, undefinedParts } from "./gaps.ts";
import { fingerprint } from "./object.ts";
import { hasMain, type Unit } from "./units.ts";

export interface Choice {
  /** In the order to link them. */
  readonly units: readonly Unit[];
  readonly layers: Layers;
  readonly targets: readonly Target[];
  /** Why a part that is there cannot be checked. */
  readonly obstacles: readonly Inconclusive[];
  /** The other files that define something of the solution's. */
  readonly passedOver: readonly string[];
}

const SIGNAL_SET_UP = /^((__sysv_)?signal|sigaction|sigprocmask|pthread_sigmask)$/;
/** The operation by which a layer is recognised. */
const KEYS = { fifo: "write", cv: "sleep", sem: "wait", lock: "unlock" } as const;

/** `targets` are the programs that the author builds, as far as that is known. */
export function choose(all: readonly Unit[], handIn: HandIn, targets: readonly Target[]): Choice {
  const chooser = new Chooser(all, handIn, targets);
  const { units } = chooser;
  const [layers, obstacles] = [{} as Layers, [] as Inconclusive[]];
  if (units[0]?.error) throw notCompiling(units[0], handIn);

  for (const layer of LAYER_NAMES) {
    const kept = units.length;
    const isHelper = layer === "lock" && kept > 0;
    try {
      const names: Partial<Record<OperationName, string>> = {};
      for (const operation of [KEYS[layer], ...operationsOf(layer)]) {
        if (operation !== KEYS[layer] && !names[KEYS[layer]]) break;
        // A lock that only some test program has is not the one that the rest is built on.
        const nameIn = (unit: Unit): string | undefined =>
          isHelper && hasMain(unit) && !units.includes(unit)
            ? undefined
            : nameAmong(unit.functions, layer, operation);
        chooser.add(nameIn, isHelper);
        const functions = units.flatMap((unit) => [...unit.functions]);
        names[operation] = nameAmong(functions, layer, operation);
      }
      if (names[KEYS[layer]]) layers[layer] = names;
    } catch (error) {
      if (!(error instanceof Inconclusive) || error.kind === "versions") throw error;
      units.length = kept;
      obstacles.push(error);
    }
  }
  chooser.checkHeaders();
  if (obstacles.length === 0) obstacles.push(...undefinedParts(all, layers, handIn));
  const used = new Set(units.flatMap(({ files }) => files));
  return {
    units,
    layers,
    targets,
    obstacles,
    passedOver: [...chooser.passedOver.difference(used)],
  };
}

class Chooser {
  readonly units: Unit[];
  readonly passedOver = new Set<string>();
  /** Some chosen file has an equal in another folder, so nearness tells nothing. */
  private hasTwins = false;

  constructor(
    private readonly all: readonly Unit[],
    private readonly handIn: HandIn,
    private readonly targets: readonly Target[],
  ) {
    this.units = all.filter(({ path }) => basename(path) === ADAPTER).slice(0, 1);
  }

  /** Adds the file that defines something, and the files which that needs. */
  add(nameIn: (unit: Unit) => string | undefined, isHelper: boolean): void {
    const { units, all } = this;
    const candidates = all.filter((unit) => nameIn(unit) && basename(unit.path) !== ADAPTER);
    if (candidates.length === 0) return;
    const isAdapted = units.some((unit) => nameIn(unit) && !candidates.includes(unit));
    const unit = isAdapted ? undefined : this.pick(candidates, nameIn, isHelper);
    if (unit && !units.includes(unit)) units.push(unit);
    addProviders(units, all, (others, name) =>
      this.pick(others, () => name, (layerOf(name) ?? "lock") === "lock"),
    );
  }

  /** Throws if a header could as well have been another of the same name. */
  checkHeaders(): void {
    const { sources } = this.handIn;
    const squeezed = (path: string): string => sources.get(path)?.replace(/\s+/g, "") ?? "";
    for (const { path, files, flags } of this.units) {
      if (flags.some((flag) => flag.startsWith("-I"))) continue; // the build has said which
      for (const header of files.filter((file) => dirname(file) !== dirname(path))) {
        const rivals = [...sources.keys()].filter(
          (other) =>
            basename(other) === basename(header) &&
            distance(other, path) === distance(header, path) &&
            squeezed(other) !== squeezed(header) &&
            !files.includes(other),
        );
        const paths = withoutSpares([header, ...rivals].map((one) => ({ path: one })));
        if (paths.length > 1) throw this.versions(paths, basename(header), false);
      }
    }
  }

  private pick(
    candidates: readonly Unit[],
    nameIn: (unit: Unit) => string | undefined,
    isHelper: boolean,
  ): Unit {
    const { units, handIn } = this;
    // A file that does not compile alone may be meant to be included by another.
    const isIncluded = ({ path, error }: Unit): boolean =>
      Boolean(error) && candidates.some((other) => !other.error && other.files.includes(path));
    const current = withoutSpares(
      asBuilt(
        candidates.filter((unit) => !isIncluded(unit)),
        this.targets,
      ),
    );
    // A test program may carry a copy of its own, broken on purpose or not.
    const isBesideLibrary = (unit: Unit): boolean =>
      hasMain(unit) &&
      current.some(
        (other) => !hasMain(other) && (isHelper || distance(other.path, unit.path) === 0),
      );
    const near = units.at(-1)?.path ?? "";
    const away = (unit: Unit): number => (units.includes(unit) ? -1 : distance(unit.path, near));
    const [first, ...others] = current
      .filter((unit) => units.includes(unit) || !isBesideLibrary(unit))
      .sort((a, b) => away(a) - away(b));

    const print = (unit: Unit): string =>
      unit.error
        ? (handIn.sources.get(unit.path) as string)
        : fingerprint(unit, nameIn(unit) as string, (name) => !layerOf(name));
    const rivals = others.filter((other) => print(other) !== print(first));
    const isNearest = isHelper && !this.hasTwins && rivals.every((one) => away(one) > away(first));
    if (rivals.length > 0 && !isNearest)
      throw this.versions([first, ...others], nameIn(first) as string, true);
    if (first.error) throw notCompiling(first, handIn);
    if (units.length === 0) this.checkMains([first, ...others]);
    this.hasTwins ||= !isHelper && others.some(({ path }) => distance(path, first.path) > 0);
    for (const other of candidates) {
      if (!hasMain(other) || print(other) !== print(first)) this.passedOver.add(other.path);
    }
    return first;
  }

  /** Equal copies of the library are still different versions if their mains set up signals differently. */
  private checkMains(copies: readonly Unit[]): void {
    const mains = this.all.filter(hasMain);
    const setUps = copies.flatMap((copy) => {
      const [nearest] = nearestFirst(mains, copy.path);
      if (!nearest || nearest.error) return [];
      const calls = [...nearest.needed].filter((name) => SIGNAL_SET_UP.test(name));
      return { path: copy.path, calls: `${calls.sort()}` };
    });
    if (new Set(setUps.map(({ calls }) => calls)).size > 1)
      throw this.versions(setUps, "the set-up", true);
  }

  private versions(
    files: readonly { path: string }[],
    what: string,
    isCode: boolean,
  ): Inconclusive {
    const paths = files.map(({ path }) => path).sort();
    const depth = sharedFolders(paths) + 1;
    const folders = new Set(
      paths.map((path) => dirname(path).split("/").slice(0, depth).join("/")),
    );
    const areApart =
      isCode && folders.size > 1 && paths.every((path) => path.split("/").length > depth);
    const { path: root, isPacked } = this.handIn;
    const args = [...folders].map((folder) => Bun.$.escape(isPacked ? folder : join(root, folder)));
    const advice = areApart
      ? `${isPacked ? "Unpack the archive, and check" : "Check"} each by itself: bun run verify ${args.join(" ")}`
      : "Keep the one that counts, and move the others into a folder called old.";
    return new Inconclusive(
      "versions",
      `There are different versions of ${what}, in ${listed(paths, "and")}. ${advice}`,
    );
  }
}

/** If a program has any of these files, the others under its build file are not the solution. */
function asBuilt(units: readonly Unit[], targets: readonly Target[]): Unit[] {
  const having = targets.filter(({ files }) => units.some(({ path }) => files.has(path)));
  return units.filter(
    ({ path }) =>
      having.some(({ files }) => files.has(path)) ||
      !having.some(({ from }) => isBelow(from, path)),
  );
}

/** Adds the files that define what those in `units` need. Which `main` goes with them is decided later. */
export function addProviders(
  units: Unit[],
  all: readonly Unit[],
  pick: (candidates: readonly Unit[], name: string) => Unit,
): void {
  for (const unit of units) {
    for (const name of unit.needed) {
      if (units.some(({ exported }) => exported.has(name))) continue;
      const candidates = all.filter(
        (other) => other.exported.has(name) && (!hasMain(other) || unit.called.has(name)),
      );
      if (candidates.length > 0) units.push(pick(candidates, name));
    }
  }
}

/** The programs that could set the solution up: those that use its highest layer come first. */
export function mainsFor({ units, layers, targets }: Choice, all: readonly Unit[]): Unit[] {
  const inits = LAYER_NAMES.flatMap((layer) => layers[layer]?.init ?? layers[layer]?.lock ?? []);
  const level = (unit: Unit): number =>
    inits.findIndex((init) => [...unit.uses.values()].flat().includes(init));
  const hasOwnVersion = (unit: Unit): boolean =>
    inits.some((init) => {
      const [ours, its] = [units.find((one) => one.functions.has(init)), unit].map(
        (one) => one && fingerprint(one, init),
      );
      return unit.functions.has(init) && (ours !== its || !unit.exported.has(init));
    });
  const rank = (unit: Unit): number =>
    1e5 * Number(isPlainlySpare(unit.path) && !isPlainlySpare(units[0].path)) +
    1e4 * (level(unit) < 0 ? 9 : level(unit)) +
    10 * distance(unit.path, units[0].path) +
    Number(basename(unit.path) !== "main.c");
  const mains = all.filter(
    (unit) => hasMain(unit) && (units.includes(unit) || !hasOwnVersion(unit)),
  );
  return asBuilt(mains, targets).sort((a, b) => rank(a) - rank(b));
}
