// From a folder's sources to programs that are ready to run.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { addProviders, type Choice, choose, mainsFor } from "../compile/choose.ts";
import { link } from "../compile/link.ts";
import type { Program } from "../compile/program.ts";
import type { Tools } from "../compile/tools.ts";
import { compilerFor, type Unit } from "../compile/units.ts";
import { Inconclusive, TRY_ADAPTER } from "../result.ts";
import { Session } from "../runtime/session.ts";
import type { Sources } from "../source/folder.ts";
import { planSetUp, type SetUp } from "./set-up.ts";
import { hasShrunk, shrink } from "./shrink.ts";
import { findMainRun, type MainRun } from "./watch.ts";

const MAINS_TRIED = 4;

export interface Ready {
  readonly program: Program;
  readonly setUp: SetUp;
}

export interface Built {
  readonly choice: Choice;
  readonly full: Ready;
  /** With a buffer of 2 slots, if it can be shrunk; and the change that does so. */
  readonly small?: Ready & { readonly change: string };
}

export async function build(tools: Tools, sources: Sources, folder: string): Promise<Built> {
  const compile = compilerFor(tools, sources, join(folder, "full"));
  const compileAll = (ending: RegExp): Promise<Unit[]> =>
    Promise.all([...sources.keys()].filter((path) => ending.test(path)).map(compile));
  let all = await compileAll(/c$/i);
  let choice = choose(all, sources);
  if (Object.keys(choice.layers).length === 0 && choice.obstacles.length === 0) {
    all = [...all, ...(await compileAll(/h$/i))];
    choice = choose(all, sources);
  }
  if (Object.keys(choice.layers).length === 0) {
    throw (
      choice.obstacles[0] ??
      new Inconclusive(
        `No file defines spin_lock, sem_wait, cv_wait or fifo_wr, or a function named like them. ${TRY_ADAPTER}`,
      )
    );
  }

  const { program, units, unit, main } = await linkWithMain(tools, sources, choice, all, folder);
  const full = { program, setUp: planSetUp(program, unit, main) };
  const shrunk = choice.layers.fifo && shrink(program);
  if (!shrunk) return { choice, full };

  const compileSmall = compilerFor(tools, shrunk.sources, join(folder, "small"));
  const smallUnits = await Promise.all(units.map(({ path }) => compileSmall(path)));
  if (smallUnits.some(({ error }) => error)) return { choice, full };
  const small = await link(
    tools,
    smallUnits,
    sources,
    choice.layers,
    join(folder, "small", "program"),
  );
  if (!hasShrunk(program, small)) return { choice, full };
  return {
    choice,
    full,
    small: { program: small, setUp: planSetUp(small, unit, main), change: shrunk.change },
  };
}

interface Linked {
  readonly program: Program;
  readonly units: readonly Unit[];
  readonly unit: Unit | undefined;
  readonly main: MainRun | undefined;
}

/** With the first main that can be run as far as its first child; or else with the likeliest. */
async function linkWithMain(
  tools: Tools,
  sources: Sources,
  choice: Choice,
  all: readonly Unit[],
  folder: string,
): Promise<Linked> {
  const mains = mainsFor(choice, all).slice(0, MAINS_TRIED);
  let likeliest: Linked | undefined;
  for (const [n, unit] of (mains.length > 0 ? mains : [undefined]).entries()) {
    const units = [...new Set([...choice.units, ...(unit && !unit.error ? [unit] : [])])];
    addProviders(
      units,
      all.filter(({ error }) => !error),
    );
    const program = await link(
      tools,
      units,
      sources,
      choice.layers,
      join(folder, "full", `program-${n}`),
    );
    const isRunnable = unit && !unit.error && !program.function("semlab_setup");
    const linked = {
      program,
      units,
      unit,
      main: isRunnable ? findMainRun(program, unit.main) : undefined,
    };
    if (linked.main) return linked;
    likeliest ??= linked;
  }
  return likeliest as Linked;
}

/** Throws unless the compiler's hooks show `++*counter` as a read and then a write. */
export async function proveHooks(tools: Tools): Promise<void> {
  const sources = new Map([
    ["race.c", readFileSync(join(import.meta.dir, "../runtime/known-race.c"), "utf8")],
  ]);
  const folder = join(tools.scratch, "race");
  const unit = await compilerFor(tools, sources, folder)("race.c");
  if (unit.error)
    throw new Inconclusive(
      `The compiler cannot add the hooks: ${unit.error}. Set CC to gcc or clang.`,
    );
  const program = await link(tools, [unit], sources, {}, join(folder, "program"));
  using session = new Session(program.facts);
  const request = {
    mode: "steps",
    address: program.function("race")?.start ?? 0,
    args: [session.ask("map", 4, 1)],
  } as const;
  const [read, write] = [[], [41]].map((tape) => session.run({ ...request, tape }));
  if (read.outcome === "load" && write.outcome === "store" && write.details[2] === 42n) return;
  throw new Inconclusive(
    `${tools.version} hides a known race from its hooks, so it cannot be trusted. Set CC to another compiler.`,
  );
}
