// From a hand-in to programs that are ready to be explored and stressed.
import { join } from "node:path";
import { listed } from "../base/text.ts";
import { type Built, build } from "./compile/build.ts";
import { takesStructByValue } from "./compile/by-value.ts";
import { addProviders, mainsFor } from "./compile/choose.ts";
import { type Constant, constantsOf, flagsWith, sourcesWith } from "./compile/constants.ts";
import { link, type Runtime } from "./compile/link.ts";
import { type CProgram, reach } from "./compile/program.ts";
import type { Tools } from "./compile/tools.ts";
import { hasMain, type Unit, Workshop } from "./compile/units.ts";
import type { Inconclusive } from "./result.ts";
import { obstacleTo } from "./set-up/conventions.ts";
import { setUpOf } from "./set-up/origins.ts";
import type { Ready } from "./set-up/set-up.ts";
import { shrink } from "./set-up/shrink.ts";
import { capacityOf, measuredLimits } from "./set-up/solo-runs.ts";
import { ARCHIVE } from "./source/entries.ts";
import type { HandIn, Sources } from "./source/hand-in.ts";
import type { LayerName } from "./source/names.ts";
import { nearestFirst, withoutSpares } from "./source/paths.ts";

const MAINS_TRIED = 4;
const CANNOT_SHRINK = "the buffer cannot be shrunk safely, so only the acid test fills it";

export interface Prepared {
  readonly full: Ready;
  /** With a buffer of 2 slots, if it can be shrunk. */
  readonly small: Ready | undefined;
  /** The layers that can be checked, lowest first, and why the others cannot. */
  readonly layers: readonly LayerName[];
  readonly obstacles: readonly Inconclusive[];
  /** Other functions of the library's that are built on the lock. */
  readonly uncovered: readonly string[];
  readonly assumed: readonly string[];
  /** Why its flags are only a guess. */
  readonly guesses: readonly string[];
  /** How many processors it has places for. */
  readonly serves: number;
  /** A processor that has to wait does go to sleep in the end. */
  readonly sleeps: boolean;
  readonly constants: ReadonlyMap<string, Constant>;
}

export async function prepare(
  tools: Tools,
  runtime: Promise<Runtime>,
  handIn: HandIn,
  folder: string,
): Promise<Prepared> {
  const workshop = new Workshop(tools, handIn.sources, join(folder, "full"));
  const built = await build(workshop, handIn);
  const linked = await linkWithMain(workshop, await runtime, built, handIn);
  const { units, main } = linked;
  const byValue = linked.program.facts.functions.filter(
    (fn) => !tools.isClang && takesStructByValue(fn) && linked.program.working.has(fn.name),
  );

  let copies = 0;
  async function rebuild(
    sources: Sources,
    flags = (unit: Unit) => unit.flags,
  ): Promise<Ready | undefined> {
    const again = new Workshop(tools, sources, join(folder, `copy-${copies++}`), byValue);
    const rebuilt = await Promise.all(units.map((unit) => again.compile(unit.path, flags(unit))));
    if (rebuilt.some(({ error }) => error)) return undefined;
    const program = await link(again, await runtime, rebuilt, built.layers, handIn.others);
    return { program, setUp: setUpOf(program, main) };
  }
  const { program, setUp } = (byValue.length > 0 && (await rebuild(handIn.sources))) || linked;
  const { layers, obstacles, notes } = checkableLayers(program);
  const constants = await constantsOf(workshop, built.units);
  const declared = (constants.get("N_PROC") ?? constants.get("CV_MAXPROC"))?.value;
  const { serves, sleeps, ...limits } = measuredLimits({ program, setUp }, layers, declared);
  const hasFifo = layers.includes("fifo");
  const ready = { program, setUp: { ...setUp, ...limits } };
  const full = { ...ready, capacity: hasFifo ? capacityOf(ready) : undefined };

  async function withMacro(macro: string, value: number): Promise<Ready | undefined> {
    const sources = sourcesWith(handIn.sources, macro, value);
    const copy = await rebuild(sources, ({ flags }) => flagsWith(flags, macro, value));
    // Main may need the large buffer to get as far as its fork.
    if (!copy || (copy.setUp.whyNoMain && !setUp.whyNoMain)) return undefined;
    const assumed = [`for the models, ${macro} is ${value}`];
    return { ...copy, setUp: { ...copy.setUp, ...limits, assumed } };
  }
  const small = hasFifo ? await shrink(full, constants, withMacro) : undefined;

  const unopened = [...handIn.others.keys()].filter((path) => ARCHIVE.test(path));
  const passedOver = [...built.passedOver, ...unopened];
  return {
    full,
    small,
    layers,
    obstacles: [...built.obstacles, ...obstacles],
    guesses: built.guesses,
    uncovered: [
      ...uncoveredFunctions(built.all, program),
      ...(setUp.main || program.function("semlab_setup") ? [] : ["main"]),
    ],
    serves,
    sleeps,
    constants,
    assumed: [
      ...built.assumed,
      ...built.guesses.map((why) => `the usual flags will do, since ${why}`),
      ...program.facts.suppliedTas.map(
        (name) => `${name} is an atomic test-and-set; its assembly is not run`,
      ),
      ...notes,
      ...(limits.releasesLock ? ["a spin lock by itself starts as spin_unlock leaves it"] : []),
      ...setUp.assumed,
      ...(passedOver.length > 0 ? [`${listed(passedOver, "and")} can be left out`] : []),
      ...(hasFifo ? (small?.setUp.assumed ?? [CANNOT_SHRINK]) : []),
    ],
  };
}

/** With the first main that can be watched until it is at work; or else with the likeliest. */
async function linkWithMain(
  workshop: Workshop,
  runtime: Runtime,
  built: Built,
  handIn: HandIn,
): Promise<Ready & { units: readonly Unit[]; main: Unit | undefined }> {
  const mains = mainsFor(built, built.all).slice(0, MAINS_TRIED);
  const compiled = built.all.filter(({ error }) => !error);
  const tried = [];
  for (const main of mains.length > 0 ? mains : [undefined]) {
    const units = [...new Set([...built.units, ...(main && !main.error ? [main] : [])])];
    addProviders(units, compiled, (candidates) => nearestFirst(candidates, main?.path ?? "")[0]);
    const program = await link(workshop, runtime, units, built.layers, handIn.others);
    const linked = { program, setUp: setUpOf(program, main), units, main };
    if (!linked.setUp.whyNoMain) return linked;
    tried.push(linked);
  }
  return tried[0];
}

function uncoveredFunctions(all: readonly Unit[], program: CProgram): string[] {
  const lock = [...program.namesOf("lock"), ...program.facts.suppliedTas];
  const ofTests = new Set(all.filter(hasMain).flatMap(({ functions }) => [...functions]));
  const names = withoutSpares(all).flatMap(({ uses, exported }) =>
    [...exported].filter((name) => {
      const reached = reach(uses, [name]);
      return lock.some((operation) => reached.has(operation));
    }),
  );
  return [...new Set(names).difference(program.library).difference(ofTests)].sort();
}

type Checkable = { layers: LayerName[]; obstacles: Inconclusive[]; notes: string[] };

function checkableLayers(program: CProgram): Checkable {
  const present = program.facts.layers;
  const { layers, obstacles, notes }: Checkable = { layers: [], obstacles: [], notes: [] };
  for (const layer of program.layers.toReversed()) {
    const obstacle = obstacleTo(program, layer);
    // A lock of an unusual shape is still tested through whatever is built on it.
    const isCovered =
      layer === "lock" &&
      obstacle?.kind === "other-names" &&
      !present.cv &&
      (present.sem || present.fifo);
    if (isCovered) notes.push("the spin lock can be tested only as the rest uses it");
    else if (obstacle) obstacles.push(obstacle);
    else if (layer !== "cv" || layers.includes("lock")) layers.push(layer);
  }
  return { layers, obstacles, notes };
}
