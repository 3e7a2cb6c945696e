// What a solution needs before its operations can run: a handler, a mask, each processor's number.
// Its own main is run for that where possible. Whatever may have been missed is noted as a doubt.
import { Undecided } from "../../explore/subject.ts";
import { N_PROC } from "../../machine/machine.ts";
import type { CType } from "../build/debug-info.ts";
import { codeOf } from "../build/folder.ts";
import { type LayerName, operationsOf } from "../build/names.ts";
import type { Unit } from "../build/units.ts";
import { structOf } from "./conventions.ts";
import type { Member } from "./memory-map.ts";
import type { Program } from "./program.ts";
import { Session } from "./session.ts";

export interface MainRun {
  readonly name: string;
  readonly args: readonly string[];
}

export interface SetUp {
  readonly main: MainRun | undefined;
  /** A function to install as the handler, where no code that runs does so. */
  readonly handler: number | undefined;
  /** Variables that get the processor's number, and those that get its pid. */
  readonly numbers: readonly Member[];
  readonly ownPids: readonly Member[];
  /** The names of arrays that get every processor's pid. */
  readonly pidTables: readonly string[];
  /** The variables that the operations or the handler use. */
  readonly variables: readonly Member[];
  /** The functions that each processor calls first. */
  readonly starters: readonly string[];
  /** The handler's functions, and how many processors there may be. */
  readonly handlerCode: readonly string[];
  readonly processors: number;
  /** The library maps what it shares, and main keeps the struct itself in private memory. */
  readonly isStructPrivate: boolean;
  readonly assumed: readonly string[];
  /** With any of these, a failure may be the harness's and not the solution's. */
  readonly doubts: readonly string[];
}

const ASSUMED_PROCESSORS = 6;
const INT: CType = { kind: "scalar", size: 4, names: ["int"], isSigned: true };
const INSTALLS = ["signal", "__sysv_signal", "sigaction"];
const HANDLER =
  /\b(?:signal\s*\(\s*SIGUSR1\s*,|sa_handler\s*=|sa_sigaction\s*=)\s*(?:\([^;]*?\)\s*)?&?\s*(\w+)/g;
const NUMBER_NAME = /proc|cpu|task|^my_?(id|num|no|index)|^(id|me)$/i;
const NOT_A_NUMBER = /(^|[^v])pid$|^n(um|r)?_?(of_?)?(proc|cpu|task)|count|total|max|s$/i;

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

/** `unit` has the program that goes with the library, and `main` says how to run it if it can be. */
export function planSetUp(
  program: Program,
  unit: Unit | undefined,
  main: MainRun | undefined,
): SetUp {
  const { library, working, facts } = program;
  const [assumed, doubts] = [[] as string[], [] as string[]];
  const hasAdapter = Boolean(program.function("semlab_setup"));
  const mainsOwn = program.reach([unit?.main]).difference(library);
  const mainText = unit?.error
    ? codeOf(facts.sources.get(unit.path) ?? "")
    : program.textOf(mainsOwn);
  const assigns = (text: string, name: string): boolean =>
    new RegExp(
      `\\b${name}\\s*(\\[[^\\]]*\\]\\s*)?([-+|]?=(?!=|\\s*(0|NULL)\\s*;)|\\+\\+)|&\\s*${name}\\b`,
    ).test(text);
  const after = probe(program, main);
  if (main)
    assumed.push(
      `${unit?.path} sets things up; it was run${main.args.length ? ` with the arguments ${main.args.join(" ")}` : ""} until its first child began to work`,
    );

  let handler: number | undefined;
  if (!after.handler && !hasAdapter && !INSTALLS.some((name) => library.has(name))) {
    const named = [...mainText.matchAll(HANDLER)].map(([, name]) => name);
    const own = named.map((name) => program.function(name)).find(Boolean);
    const isLeftOut = main && !INSTALLS.some((name) => mainsOwn.has(name));
    if (!isLeftOut) handler = own?.start ?? facts.symbols.get("__tsan_init");
    if (!isLeftOut && working.has("kill"))
      assumed.push(
        own ? `${own.name} is the handler of SIGUSR1` : "SIGUSR1 has a handler that does nothing",
      );
    if (!own && named.length > 0) doubts.push(`the handler in ${unit?.path} could not be used`);
  }
  const ownHandlers = [...library].filter(
    (name) =>
      program.function(name) &&
      !facts.called.has(name) &&
      [...facts.uses.values()].some((used) => used.includes(name)),
  );
  const handlerCode = [
    ...program.reach([program.functionAt(after.handler || (handler ?? 0))?.name, ...ownHandlers]),
  ];

  const variables = variablesOf(program, new Set([...library, ...handlerCode]));
  const [libraryText, workingText] = [program.textOf(library), program.textOf(working)];
  const ownPids = variables.filter(
    ({ name, type }) =>
      type.kind === "scalar" && new RegExp(`\\b${name}\\s*=\\s*getpid\\b`).test(mainText),
  );
  const numbers = variables.filter((variable) => {
    const { name, type, isStatic } = variable;
    if (type.kind !== "scalar" || ownPids.includes(variable)) return false;
    // Of a static that a header declares, main sets only its own copy.
    if (
      isStatic &&
      (!assigns(mainText, name) || variables.filter((other) => other.name === name).length > 1)
    )
      return false;
    if (name === "my_procnum") return true;
    const isIndex = new RegExp(`(\\[|<<)\\s*${name}\\b`).test(workingText);
    return (
      !assigns(libraryText, name) &&
      (isIndex || (NUMBER_NAME.test(name) && !NOT_A_NUMBER.test(name)))
    );
  });
  for (const { name } of numbers)
    if (name !== "my_procnum") assumed.push(`${name} is the processor's number`);

  const filled = [...mainText.matchAll(/(\w+)\s*\[[^\]]+\]\s*=\s*(?:getpid|fork|\w*pid)\b/g)].map(
    ([, name]) => name,
  );
  const unowned = variables.filter(
    ({ name, type }) => type.of && facts.missing.includes(name) && /pid/i.test(name),
  );
  const pidTables = [...new Set([...filled, ...unowned.map(({ name }) => name)])].filter((name) =>
    new RegExp(`\\b${name}\\s*\\[`).test(workingText),
  );
  for (const name of pidTables) assumed.push(`${name} holds the pid of each processor`);

  // What the first child told the library about itself, each processor must tell it.
  const isInLibrary = (name: string): boolean =>
    [...working].some((other) => program.home(other)?.file === program.home(name)?.file);
  const setters = after.entered.filter(
    (name) =>
      !library.has(name) &&
      isInLibrary(name) &&
      program.home(name)?.file !== unit?.path &&
      program.function(name)?.parameters.length,
  );
  const starters = setters.filter((name) =>
    program.function(name)?.parameters.every(({ type }) => type.kind === "scalar"),
  );
  for (const name of setters)
    doubts.push(`each child of ${unit?.path} calls ${name}, whose arguments were guessed`);

  const explained = new Set([...numbers, ...ownPids].map(({ name }) => name).concat(pidTables));
  const isUnsure = !main || main.args.length > 0;
  for (const { name, type } of variables.filter(
    ({ name }) => !explained.has(name) && working.has(name),
  )) {
    if (facts.missing.includes(name)) doubts.push(`no file defines ${name}`);
    else if (isUnsure && (!main || type.kind === "scalar") && assigns(mainText, name))
      doubts.push(`${unit?.path} sets ${name}`);
  }
  if (!main && /\bsigprocmask\b/.test(mainText)) doubts.push(`${unit?.path} sets the signal mask`);
  const handlerText = program.textOf(handlerCode.filter((name) => !library.has(name)));
  for (const name of memberNames(program).difference(explained)) {
    const isSet = new RegExp(`(->|\\.)\\s*${name}\\s*(\\[[^\\]]*\\]\\s*)?=(?!=|\\s*0\\s*;)`).test(
      mainText + handlerText,
    );
    if (isSet && new RegExp(`\\b${name}\\b`).test(workingText))
      doubts.push(`${unit?.path} sets the member ${name}`);
  }

  const declared = program.macros.find(([name]) => /^(N|NUM|NR|MAX)_?V?PROC/i.test(name))?.[1];
  const processors = facts.layers.fifo
    ? N_PROC
    : Math.min(Number(declared?.replace(/[()]/g, "")) || ASSUMED_PROCESSORS, N_PROC);
  const mainShares = [...mainsOwn].some((name) =>
    facts.uses.get(name)?.some((used) => /^(mmap|shmat)/.test(used)),
  );
  if (processors < 4) doubts.push(`it has room for only ${processors} processors`);
  return {
    main,
    handler,
    numbers,
    ownPids,
    pidTables,
    variables,
    starters: program.function("semlab_processor") ? ["semlab_processor"] : starters,
    handlerCode,
    processors,
    isStructPrivate: Boolean(main) && library.has("mmap") && !mainShares,
    assumed,
    doubts: hasAdapter ? [] : doubts,
  };
}

/** The handler that main leaves installed, and the functions that its first child has called. */
function probe(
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

/** The type of a variable that no file defines is read from its `extern`. */
function variablesOf(
  program: Program,
  used: ReadonlySet<string>,
): (Member & { isStatic: boolean })[] {
  const { variables, missing, called, symbols } = program.facts;
  // A function's own static goes by "name.1" with gcc, and by "function.name" with clang.
  const names = new Set([...used].flatMap((name) => name.split(".")));
  const declared = missing
    .filter((name) => !called.has(name))
    .map((name) => {
      const [, star, bracket] =
        new RegExp(`extern[^;]*?(\\*?)\\s*\\b${name}\\b\\s*(\\[?)`).exec(program.wholeText) ?? [];
      let type = INT;
      if (star) type = { kind: "pointer", size: 8, names: [], of: INT };
      else if (bracket) type = { kind: "array", size: 4 * N_PROC, names: [], of: INT };
      return { name, address: symbols.get(name) ?? 0, type, isStatic: false };
    });
  const all = [...variables, ...declared].filter(({ name }) => names.has(name));
  return all.filter(({ address }, n) => all.findIndex((other) => other.address === address) === n);
}

function memberNames(program: Program): Set<string> {
  const types = new Set(
    (Object.keys(program.facts.layers) as LayerName[]).map((layer) => structOf(program, layer)),
  );
  for (const { of, members = [] } of types)
    for (const type of [...members.map((member) => member.type), ...(of ? [of] : [])])
      types.add(type);
  return new Set(
    [...types].flatMap(({ members = [] }) => members.map(({ name }) => name).filter(Boolean)),
  );
}
