// Runs a solution's own main, until each of its processes calls its first operation. Meanwhile
// runtime/watch.c records what they set up.
import { type Site, Undecided } from "../../explore/sim/subject.ts";
import type { CFunction, CType, CVariable } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import { mishapOf } from "../runtime/mishaps.ts";
import { CONSTANTS, offsetsOf } from "../runtime/protocol.ts";
import { changesIn, type Reply, Session } from "../runtime/session.ts";
import { LAYER_NAMES, type LayerName, operationsOf } from "../source/names.ts";

export interface MainRun {
  readonly name: string;
  readonly args: readonly string[];
}

/** A process of main, at the call of its first operation. */
export interface MainProcess {
  readonly pid: number;
  readonly operation: CFunction;
  readonly args: readonly bigint[];
  readonly site: Site | undefined;
  /** The words of private memory that have changed since main first forked. */
  readonly changes: ReadonlyMap<number, bigint>;
}

/** A write is recorded with the rank of the code that made it. Main outranks all of these. */
export const RANKS: Record<LayerName, number> = { lock: 1, sem: 2, cv: 2, fifo: 3 };
/** Given for each argument that main needs: first as a number of writers, then as a choice. */
const MADE_UP = ["4", "2", "1"];
const INT: CType = { kind: "scalar", size: 4, names: ["int"], isSigned: true };

/** Returns how each process stopped, the parent first. Private memory is left as at the first fork. */
export function runMain(program: CProgram, session: Session, { name, args }: MainRun): Reply[] {
  const layers = LAYER_NAMES.filter((layer) => program.facts.layers[layer]);
  const reached = program.reach([name]);
  const inits = layers.flatMap((layer) => program.operation(layer, "init") ?? []);
  session.ask("start_watching", inits.find((init) => reached.has(init.name))?.start ?? 0);
  for (const layer of layers) {
    // A test program may lock something of its own first, so a lock alone does not end its set-up.
    const endsSetUp = layer !== "lock" || layers.length === 1 || layers.includes("cv");
    for (const operation of operationsOf(layer)) {
      const how = operation === "init" ? 1 : 2 * Number(endsSetUp); // 1 records a call, 2 stops at it
      const wanted = program.facts.layers[layer]?.[operation];
      for (const fn of program.facts.functions.filter((one) => one.name === wanted))
        session.ask("watch", fn.start, fn.end, RANKS[layer], how);
    }
  }
  for (const { address, type } of variablesOf(program, program.library))
    session.ask("keep", address, type.size);

  const argv = session.ask("map", 512, 0);
  for (const [n, text] of ["main", ...args].entries()) {
    session.ask("poke", argv + 256 + 8 * n, 8, Buffer.from(text.padEnd(8, "\0")).readBigUInt64LE());
    session.ask("poke", argv + 8 * n, 8, argv + 256 + 8 * n);
  }
  const address = program.function(name)?.start ?? 0;
  session.run({ mode: "main", address, args: [1 + args.length, argv, argv + 248] });
  return Array.from({ length: 1 + session.ask("children") }, (_, n) =>
    session.runHelper("process", [n]),
  );
}

export function processesAtWork(program: CProgram, stops: readonly Reply[]): MainProcess[] {
  return stops.flatMap(({ outcome, pcs, details, memory }, n) => {
    const operation = outcome === "at-work" && program.functionAt(pcs[0]);
    const pid = CONSTANTS.FIRST_PID + n;
    return operation
      ? { pid, operation, args: details, site: program.siteAt(pcs[1]), changes: changesIn(memory) }
      : [];
  });
}

/** The arguments of the first few calls of an init function. */
export function sightingsOf(session: Session, init: CFunction | undefined): bigint[][] {
  const [layout, calls] = [offsetsOf("call"), [] as bigint[][]];
  for (let n = 0, at = session.ask("sighting", 0); at; at = session.ask("sighting", ++n)) {
    const word = (offset: number): bigint => session.peek(at + 8 * offset, 8);
    if (Number(word(layout.function)) === init?.start)
      calls.push([0, 1, 2, 3].map((arg) => word(layout.args + arg)));
  }
  return calls;
}

/** The fewest arguments with which main forks and gets to work; or else why it does not. */
export function findMainRun(program: CProgram, name: string): MainRun | { why: string } {
  const takesArguments = (program.function(name)?.parameters.length ?? 0) > 0;
  // Any option that getopt is told has a value gets one. The run shows whether main accepts them.
  const text = program.facts.sources.get(program.home(name)?.file ?? "") ?? "";
  const options =
    /\bgetopt\w*\s*\([^";]*"(.*?)"/
      .exec(text)?.[1]
      .match(/\w(?=:)/g)
      ?.slice(0, 20) ?? [];
  const lists = [0, 1, 2, 3, 4]
    .slice(Number(options.length === 0))
    .flatMap((count) =>
      MADE_UP.map((arg) => [
        ...options.map((letter) => `-${letter}${arg}`),
        ...Array(count).fill(arg),
      ]),
    );
  try {
    for (const args of [[], ...(takesArguments ? lists : [])]) {
      using session = new Session(program.facts);
      const stops = runMain(program, session, { name, args });
      if (processesAtWork(program, stops).length > 0) return { name, args };
      const stuck = stops.find(
        ({ outcome }) => outcome === "unknown-call" || outcome === "endless",
      );
      if (stuck) return { why: mishapOf(program, stuck, "it", "main").message.replace(/\.$/, "") };
    }
  } catch (error) {
    if (error instanceof Undecided) return { why: error.message };
    throw error;
  }
  return { why: "none of its processes came to call an operation" };
}

/** The variables among these names. One that no file defines is taken for an int. */
export function variablesOf(program: CProgram, names: ReadonlySet<string>): CVariable[] {
  const { variables, missing, called } = program.facts;
  const undefinedOnes = missing
    .filter((name) => !called.has(name))
    .map((name) => {
      const address = program.addressOf(name) ?? 0;
      return { name, symbol: name, address, type: INT, isStatic: false, unit: "" };
    });
  const all = [...variables, ...undefinedOnes].filter(({ symbol }) => names.has(symbol));
  return all.filter(({ address }, n) => all.findIndex((other) => other.address === address) === n);
}
