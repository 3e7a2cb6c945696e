// Compiles a hand-in as its author would have, and finds the solution in it.
import { Inconclusive, TRY_ADAPTER } from "../result.ts";
import { type BuildFlags, flagsIn } from "../source/flags.ts";
import type { HandIn } from "../source/hand-in.ts";
import { withoutSpares } from "../source/paths.ts";
import { type Choice, choose } from "./choose.ts";
import { fingerprint } from "./object.ts";
import { C23_HEADER, hasMain, type Unit, type Workshop } from "./units.ts";

export interface Built {
  readonly all: readonly Unit[];
  readonly choice: Choice;
  /** How it was built, in sentences. */
  readonly assumed: readonly string[];
}

export async function build(workshop: Workshop, handIn: HandIn): Promise<Built> {
  const waysFor = flagsIn(handIn.buildFiles);
  const pathsOf = (ending: RegExp): string[] =>
    [...handIn.sources.keys()].filter((path) => ending.test(path));
  let flagsFor = (path: string): readonly string[] => waysFor(path)[0].words;
  const compileAll = (paths: readonly string[]): Promise<Unit[]> =>
    Promise.all(paths.map((path) => workshop.compile(path, flagsFor(path))));

  let all = await compileAll(pathsOf(/c$/i));
  const assumed: string[] = [];
  // With a strict -std, glibc hides what a Mac still declares. Then the author cannot have used glibc.
  const strict = withoutSpares(all).filter(({ error, flags }) => error && flags.some(isStandard));
  const relaxed = await Promise.all(
    strict.map(({ path, flags }) =>
      workshop.compile(
        path,
        flags.filter((flag) => !isStandard(flag)),
      ),
    ),
  );
  const mended = relaxed.find(({ error }) => !error);
  if (mended) {
    assumed.push(
      `${flagsFor(mended.path).findLast(isStandard)} can be left out, since ${mended.path} does not compile with it here`,
    );
    flagsFor = (path) => waysFor(path)[0].words.filter((flag) => !isStandard(flag));
    all = await compileAll(pathsOf(/c$/i));
  }

  let choice = choose(all, handIn);
  if (Object.keys(choice.layers).length === 0 && choice.obstacles[0]?.kind !== "does-not-compile") {
    // All the code may be in headers that no file which compiles includes.
    const headers = (await compileAll(pathsOf(/h$/i))).filter(({ error }) => !error);
    all = [...all, ...headers];
    choice = choose(all, handIn);
  }
  if (Object.keys(choice.layers).length === 0) {
    const message = `No file defines spin_lock, sem_wait, cv_wait or fifo_wr, or a function named like them. ${TRY_ADAPTER}`;
    throw choice.obstacles[0] ?? new Inconclusive("no-solution", message);
  }

  for (const unit of choice.units) {
    const [{ from }, ...others] = waysFor(unit.path);
    const words = flagsFor(unit.path).join(" ");
    if (words) assumed.push(`it is built with ${words}, as ${from} says`);
    if (unit.flags.includes(C23_HEADER)) assumed.push(`${unit.path} is C23`);
    for (const other of others)
      await refuseIfDifferent(workshop, unit, waysFor(unit.path)[0], other, handIn);
  }
  return { all, choice, assumed: [...new Set(assumed)] };
}

function isStandard(flag: string): boolean {
  return /^-(std=|ansi$)/.test(flag);
}

/** A build file may make several programs from one file. If its code differs, so may the verdict. */
async function refuseIfDifferent(
  workshop: Workshop,
  unit: Unit,
  way: BuildFlags,
  other: BuildFlags,
  { path }: HandIn,
): Promise<void> {
  const twin = await workshop.compile(unit.path, other.words);
  const names = [...unit.functions].filter((name) => !hasMain(unit) || name !== unit.main);
  const printOf = (one: Unit): string =>
    `${names.map((name) => fingerprint(one, name, () => false))}`;
  if (twin.error || printOf(twin) === printOf(unit)) return;
  const commands = [way, other].map(
    ({ words }) =>
      `CFLAGS=${Bun.$.escape(words.join(" ")) || "''"} bun run verify ${Bun.$.escape(path)}`,
  );
  throw new Inconclusive(
    "versions",
    `${way.from} builds ${unit.path} in different ways, for ${way.program} and for ${other.program}. Check each by itself: ${commands.join("; ")}`,
  );
}
