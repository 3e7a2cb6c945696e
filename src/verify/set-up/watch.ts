// Runs a solution's own main, which is the one general way to get its set-up.
import { Undecided } from "../../explore/sim/subject.ts";
import type { Program } from "../compile/program.ts";
import { Session } from "../runtime/session.ts";
import { type LayerName, operationsOf } from "../source/names.ts";

export interface MainRun {
  readonly name: string;
  readonly args: readonly string[];
}

/** Runs main down the path of its first child, until that starts to work. Says whether it forked. */
export function runMain(program: Program, session: Session, { name, args }: MainRun): boolean {
  const layers = (Object.keys(program.facts.layers) as LayerName[]).flatMap((layer) =>
    operationsOf(layer).map((operation) => ({
      operation,
      fn: program.operation(layer, operation),
    })),
  );
  const reached = program.reach([name]);
  const init =
    layers.find(({ operation, fn }) => operation === "init" && reached.has(fn?.name ?? ""))?.fn ??
    program.function(name);
  for (const { operation, fn } of layers)
    if (fn && operation !== "init") session.ask("operation", fn.start, fn.end, 0);
  session.ask("operation", init?.start ?? 0, init?.end ?? 0, 1);

  const argv = Number(session.ask("map", 256, 0));
  for (const [n, text] of ["main", ...args].entries()) {
    session.ask("poke", argv + 128 + 8 * n, 8, Buffer.from(text.padEnd(8, "\0")).readBigUInt64LE());
    session.ask("poke", argv + 8 * n, 8, argv + 128 + 8 * n);
  }
  const { outcome } = session.run({
    mode: "main",
    address: program.function(name)?.start ?? 0,
    args: [1 + args.length, argv, argv + 64],
  });
  if (outcome === "endless") throw new Undecided("its main does not get to work in time");
  return session.ask("peek", session.addressOf("has_forked"), 4) === 1n;
}

/** The fewest arguments with which main gets as far as its first child. */
export function findMainRun(program: Program, name: string): MainRun | undefined {
  const takesArguments = (program.function(name)?.parameters.length ?? 0) > 0;
  for (let count = 0; count <= (takesArguments ? 4 : 0); count++) {
    using session = new Session(program.facts);
    const run = { name, args: Array<string>(count).fill("2") };
    try {
      if (runMain(program, session, run)) return run;
    } catch {
      return undefined; // It hung or took its process down, and there are other ways.
    }
  }
}

/** The handler that main leaves installed, and the functions that its first child has called. */
export function probe(
  program: Program,
  main: MainRun | undefined,
): { handler: number; entered: string[] } {
  using session = new Session(program.facts);
  const adapter = program.function("semlab_setup");
  if (adapter) session.run({ mode: "plain", address: adapter.start, args: [] });
  else if (main) runMain(program, session, main);
  const wordAt = (name: string, n: number): number =>
    Number(session.ask("peek", session.addressOf(name) + 8 * n, 8));
  const entered = Array.from(
    { length: 16 },
    (_, n) => program.functionAt(wordAt("entered", n))?.name ?? [],
  );
  return { handler: wordAt("me", 1), entered: [...new Set(entered.flat())] };
}
