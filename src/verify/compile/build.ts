// Compiles a hand-in as its author would have, and finds the solution in it.
import { ADAPTER, Inconclusive, TRY_ADAPTER } from "../result.ts";
import { commandsOf } from "../source/commands.ts";
import type { HandIn } from "../source/hand-in.ts";
import { layerOf } from "../source/names.ts";
import { isPlainlySpare, withoutSpares } from "../source/paths.ts";
import { askBuildTools, isBelow, type Target } from "./build-tool.ts";
import { type Choice, choose } from "./choose.ts";
import { fingerprint } from "./object.ts";
import { C23_HEADER, type Unit, type Workshop } from "./units.ts";

export interface Built extends Choice {
  readonly all: readonly Unit[];
  /** How it was built, in sentences, and why any of its flags are only a guess. */
  readonly assumed: readonly string[];
  readonly guesses: readonly string[];
}

export async function build(workshop: Workshop, handIn: HandIn): Promise<Built> {
  const { CFLAGS } = process.env;
  const { targets, failures } = await askBuildTools(workshop, handIn);
  const best = await chooseTargets(workshop, targets);
  const targetOf = (path: string): Target | undefined =>
    [...best, ...targets].find(({ files }) => files.has(path));
  // A file that no program has gets the flags of one that it lies beside.
  const nearby = (path: string): Target | undefined =>
    targetOf(path) ?? best.find(({ from }) => isBelow(from, path));
  function flagsOf(path: string): readonly string[] {
    if (CFLAGS !== undefined) return commandsOf(CFLAGS).flat();
    const target = nearby(path);
    return target?.files.get(path) ?? target?.files.values().next().value ?? [];
  }
  const lenient = (path: string): string[] => flagsOf(path).filter((flag) => !isStandard(flag));
  const compileAll = (ending: RegExp, flagsFor: typeof flagsOf): Promise<Unit[]> =>
    Promise.all(
      [...handIn.sources.keys()]
        .filter((path) => ending.test(path))
        .map((path) => workshop.compile(path, flagsFor(path))),
    );

  // With a strict -std, glibc hides what a Mac still declares. Then the author cannot have used glibc.
  const strict = await compileAll(/c$/i, flagsOf);
  const broken = withoutSpares(strict).filter(({ error }) => error);
  const retried = await Promise.all(
    broken.map(({ path }) => workshop.compile(path, lenient(path))),
  );
  const mended = broken.find((_, n) => !retried[n].error);
  const flagsFor = mended ? lenient : flagsOf;
  const assumed = mended
    ? [
        `${mended.flags.findLast(isStandard)} can be left out, since ${mended.path} does not compile with it here`,
      ]
    : [];

  let all = await compileAll(/c$/i, flagsFor); // what has been compiled is not compiled again
  let choice = choose(all, handIn, best);
  if (Object.keys(choice.layers).length === 0 && choice.obstacles[0]?.kind !== "does-not-compile") {
    // All the code may be in headers that no file which compiles includes.
    all = [...all, ...(await compileAll(/h$/i, flagsFor)).filter(({ error }) => !error)];
    choice = choose(all, handIn, best);
  }
  if (Object.keys(choice.layers).length === 0) {
    const message = `No file defines spin_lock, sem_wait, cv_wait or fifo_wr, or a function named like them. ${TRY_ADAPTER}`;
    const error = choice.obstacles[0] ?? new Inconclusive("no-solution", message);
    for (const failure of failures.values()) error.message += ` ${failure}.`;
    throw error;
  }

  const guesses = new Set<string>();
  for (const { path, flags } of choice.units) {
    const words = flagsFor(path)
      .filter((flag) => !flag.startsWith("-I"))
      .join(" ");
    if (words)
      assumed.push(
        `it is built with ${words}, as ${CFLAGS === undefined ? nearby(path)?.from : "CFLAGS"} says`,
      );
    if (flags.includes(C23_HEADER)) assumed.push(`${path} is C23`);
    if (CFLAGS !== undefined || path.endsWith(ADAPTER)) continue;
    const [failed] = [...failures].filter(
      ([from]) => isBelow(from, path) || (failures.size === 1 && targets.length === 0),
    );
    if (failed && !targetOf(path)) guesses.add(failed[1]);
    else if (words && !targetOf(path)) guesses.add(`${nearby(path)?.from} does not build ${path}`);
    for (const other of best.filter(({ files }) => files.has(path)).slice(1))
      await refuseIfDifferent(workshop, path, [targetOf(path) as Target, other], handIn);
  }
  return { ...choice, all, assumed: [...new Set(assumed)], guesses: [...guesses] };
}

function isStandard(flag: string): boolean {
  return /^-(std=|ansi$)/.test(flag);
}

/** The programs that have the most operations, less those that are plainly the deliberate break. */
async function chooseTargets(workshop: Workshop, targets: readonly Target[]): Promise<Target[]> {
  const candidates = withoutSpares(targets);
  const scores = await Promise.all(
    candidates.map(async ({ files, isDefault }) => {
      const units = await Promise.all(
        [...files].map(([path, flags]) => workshop.compile(path, flags)),
      );
      const operations = new Set(units.flatMap(({ functions }) => [...functions].filter(layerOf)));
      // Of equally full programs, a file or a definition may say which is the break.
      const marks = [...files]
        .flat(2)
        .filter((word) => !word.endsWith("=0"))
        .map((word) => word.replace(/^-D/, ""));
      return (
        1000 * operations.size - 2 * new Set(marks.filter(isPlainlySpare)).size + Number(isDefault)
      );
    }),
  );
  return candidates.filter((_, n) => scores[n] === Math.max(...scores));
}

/** A build file may make several programs from one file. If its code differs, so may the verdict. */
async function refuseIfDifferent(
  workshop: Workshop,
  file: string,
  targets: readonly Target[],
  { path }: HandIn,
): Promise<void> {
  const flags = targets.map(({ files }) => files.get(file) ?? []);
  const [one, twin] = await Promise.all(flags.map((words) => workshop.compile(file, words)));
  const names = [...one.functions].filter((name) => name !== one.main);
  const printOf = (unit: Unit): string => `${names.map((name) => fingerprint(unit, name))}`;
  if (one.error || twin.error || printOf(twin) === printOf(one)) return;
  const commands = flags.map(
    (words) =>
      `CFLAGS=${Bun.$.escape(words.join(" ")) || "''"} bun run verify ${Bun.$.escape(path)}`,
  );
  throw new Inconclusive(
    "versions",
    `${targets[0].from} builds ${file} in different ways, for ${targets[0].path} and for ${targets[1].path}. Check each by itself: ${commands.join("; ")}`,
  );
}
