// Runs a solution's own main, until each of its processes calls its first operation. Meanwhile
// runtime/watch.c records what they set up.
import type { CType, CVariable } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import type { Reply, Session } from "../runtime/session.ts";
import type { LayerName } from "../source/names.ts";

/** A main of the solution's: its file, its name once compiled, and the arguments that it needs. */
export interface Main {
  readonly path: string;
  readonly name: string;
  readonly args: readonly string[];
}

/** A write is recorded with the rank of the code that made it. Main outranks all of these. */
export const RANKS: Record<LayerName, number> = { lock: 1, sem: 2, cv: 2, fifo: 3 };
/** Given for each argument that main needs: first as a number of writers, then as a choice. */
const MADE_UP = ["4", "2", "1"];
const INT: CType = { kind: "scalar", size: 4, names: ["int"], isSigned: true };

/** Returns how each process stopped, the parent first. Private memory is left as at the first fork. */
export function runMain(program: CProgram, session: Session, { name, args }: Main): Reply[] {
  const { layers } = program;
  const reached = program.reach([name]);
  const inits = layers.flatMap((layer) => program.operation(layer, "init") ?? []);
  session.ask("start_watching", inits.find((init) => reached.has(init.name))?.start ?? 0);
  for (const [wanted, { layer, operation }] of program.operations) {
    // A test program may lock something of its own first, so a lock alone does not end its set-up.
    const endsSetUp = layer !== "lock" || layers.length === 1 || layers.includes("cv");
    const how = operation === "init" ? 1 : 2 * Number(endsSetUp); // 1 records a call, 2 stops at it
    for (const fn of program.facts.functions.filter((one) => one.name === wanted))
      session.ask("watch", fn.start, fn.end, RANKS[layer], how);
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

/** Any option that getopt is told has a value gets one. The run shows whether main accepts them. */
export function argumentsToTry(program: CProgram, main: string): string[][] {
  if (!program.function(main)?.parameters.length) return [];
  const text = program.textOf(program.home(main)?.file);
  const [, letters = ""] = /\bgetopt\w*\s*\([^";]*"(.*?)"/.exec(text) ?? [];
  const options = letters.match(/\w(?=:)/g)?.slice(0, 20) ?? [];
  const counts = options.length > 0 ? [0, 1, 2, 3, 4] : [1, 2, 3, 4];
  return counts.flatMap((count) =>
    MADE_UP.map((arg) => [...options.map((one) => `-${one}${arg}`), ...Array(count).fill(arg)]),
  );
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
