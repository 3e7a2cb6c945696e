// What a solution needs before its operations can run: a handler, a mask, each processor's number.
// Its own main is run for that where possible. Whatever may have been missed is noted as a doubt.
import { N_PROC } from "../../machine/machine.ts";
import type { Program } from "../compile/program.ts";
import type { Unit } from "../compile/units.ts";
import { codeOf } from "../source/folder.ts";
import type { Member } from "./memory-map.ts";
import { memberNames, type Variable, variablesOf } from "./variables.ts";
import { type MainRun, probe } from "./watch.ts";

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
const INSTALLS = ["signal", "__sysv_signal", "sigaction"];
const HANDLER =
  /\b(?:signal\s*\(\s*SIGUSR1\s*,|sa_handler\s*=|sa_sigaction\s*=)\s*(?:\([^;]*?\)\s*)?&?\s*(\w+)/g;
const FILLS_WITH_PIDS = /(\w+)\s*\[[^\]]+\]\s*=\s*(?:getpid|fork|\w*pid)\b/g;
const NUMBER_NAME = /proc|cpu|task|^my_?(id|num|no|index)|^(id|me)$/i;
const NOT_A_NUMBER = /(^|[^v])pid$|^n(um|r)?_?(of_?)?(proc|cpu|task)|count|total|max|s$/i;

/** `unit` has the program that goes with the library, and `main` says how to run it if it can be. */
export function planSetUp(
  program: Program,
  unit: Unit | undefined,
  main: MainRun | undefined,
): SetUp {
  const planner = new Planner(program, unit, main);
  const { assumed, doubts } = planner;
  if (main) {
    const given = main.args.length ? ` with the arguments ${main.args.join(" ")}` : "";
    assumed.push(
      `${unit?.path} sets things up; it was run${given} until its first child began to work`,
    );
  }
  const hasAdapter = Boolean(program.function("semlab_setup"));
  const after = probe(program, main);
  const handler = after.handler || hasAdapter ? undefined : planner.missingHandler();
  const handlerCode = planner.handlerCode(after.handler || handler);
  const variables = variablesOf(program, new Set([...program.library, ...handlerCode]));
  const ownPids = planner.ownPids(variables);
  const numbers = planner.numbers(variables).filter((one) => !ownPids.includes(one));
  for (const { name } of numbers)
    if (name !== "my_procnum") assumed.push(`${name} is the processor's number`);
  const pidTables = planner.pidTables(variables);
  const starters = planner.starters(after.entered);
  const explained = new Set([...numbers, ...ownPids].map(({ name }) => name).concat(pidTables));
  planner.doubtTheRest(variables, handlerCode, explained);
  const processors = planner.processors();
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
    isStructPrivate: planner.isStructPrivate(),
    assumed,
    doubts: hasAdapter ? [] : doubts,
  };
}

class Planner {
  readonly assumed: string[] = [];
  readonly doubts: string[] = [];
  /** What main reaches apart from the library, and the code of that. */
  private readonly mainsOwn: ReadonlySet<string>;
  private readonly mainText: string;
  private readonly workingText: string;

  constructor(
    private readonly program: Program,
    private readonly unit: Unit | undefined,
    private readonly main: MainRun | undefined,
  ) {
    this.mainsOwn = program.reach([unit?.main]).difference(program.library);
    this.mainText = unit?.error
      ? codeOf(program.facts.sources.get(unit.path) ?? "")
      : program.textOf(this.mainsOwn);
    this.workingText = program.textOf(program.working);
  }

  /** The handler that main would have installed, had it been run or got so far. */
  missingHandler(): number | undefined {
    const { program } = this;
    if (INSTALLS.some((name) => program.library.has(name))) return undefined;
    if (this.main && !INSTALLS.some((name) => this.mainsOwn.has(name))) return undefined;
    const named = [...this.mainText.matchAll(HANDLER)].map(([, name]) => name);
    const own = named.map((name) => program.function(name)).find(Boolean);
    if (program.working.has("kill"))
      this.assumed.push(
        own ? `${own.name} is the handler of SIGUSR1` : "SIGUSR1 has a handler that does nothing",
      );
    if (!own && named.length > 0)
      this.doubts.push(`the handler in ${this.unit?.path} could not be used`);
    return own?.start ?? program.facts.symbols.get("__tsan_init"); // which does nothing
  }

  /** A function of the library that is mentioned but never called is taken for a handler too. */
  handlerCode(installed = 0): string[] {
    const { program } = this;
    const mentioned = new Set([...program.facts.uses.values()].flat());
    const own = [...program.library.intersection(mentioned).difference(program.facts.called)];
    return [
      ...program.reach([
        program.functionAt(installed)?.name,
        ...own.filter((name) => program.function(name)),
      ]),
    ];
  }

  ownPids(variables: readonly Variable[]): Variable[] {
    return variables.filter(
      ({ name, type }) =>
        type.kind === "scalar" && new RegExp(`\\b${name}\\s*=\\s*getpid\\b`).test(this.mainText),
    );
  }

  numbers(variables: readonly Variable[]): Variable[] {
    const libraryText = this.program.textOf(this.program.library);
    return variables.filter(({ name, type, isStatic }) => {
      if (type.kind !== "scalar") return false;
      // Of a static that a header declares, main sets only its own copy.
      const copies = variables.filter((other) => other.name === name).length;
      if (isStatic && (!assigns(this.mainText, name) || copies > 1)) return false;
      if (name === "my_procnum") return true;
      const isIndex = new RegExp(`(\\[|<<)\\s*${name}\\b`).test(this.workingText);
      return (
        !assigns(libraryText, name) &&
        (isIndex || (NUMBER_NAME.test(name) && !NOT_A_NUMBER.test(name)))
      );
    });
  }

  pidTables(variables: readonly Variable[]): string[] {
    const { missing } = this.program.facts;
    const filled = [...this.mainText.matchAll(FILLS_WITH_PIDS)].map(([, name]) => name);
    const unowned = variables.filter(
      ({ name, type }) => type.of && missing.includes(name) && /pid/i.test(name),
    );
    const tables = [...new Set([...filled, ...unowned.map(({ name }) => name)])].filter((name) =>
      new RegExp(`\\b${name}\\s*\\[`).test(this.workingText),
    );
    for (const name of tables) this.assumed.push(`${name} holds the pid of each processor`);
    return tables;
  }

  /** What the first child told the library about itself, each processor must tell it. */
  starters(entered: readonly string[]): string[] {
    const { program, unit } = this;
    const libraryFiles = [...program.working].map((name) => program.home(name)?.file);
    const setters = entered.filter((name) => {
      const file = program.home(name)?.file;
      const isBesideLibrary =
        !program.library.has(name) && libraryFiles.includes(file) && file !== unit?.path;
      return isBesideLibrary && program.function(name)?.parameters.length;
    });
    for (const name of setters)
      this.doubts.push(`each child of ${unit?.path} calls ${name}, whose arguments were guessed`);
    return setters.filter((name) =>
      program.function(name)?.parameters.every(({ type }) => type.kind === "scalar"),
    );
  }

  /** Notes all else that main sets and the operations use. */
  doubtTheRest(
    variables: readonly Variable[],
    handlerCode: readonly string[],
    explained: ReadonlySet<string>,
  ): void {
    const { program, main, mainText, doubts } = this;
    const path = this.unit?.path;
    for (const { name, type } of variables) {
      if (explained.has(name) || !program.working.has(name)) continue;
      const mayBeWrong = !main || (main.args.length > 0 && type.kind === "scalar");
      if (program.facts.missing.includes(name)) doubts.push(`no file defines ${name}`);
      else if (mayBeWrong && assigns(mainText, name)) doubts.push(`${path} sets ${name}`);
    }
    if (!main && /\bsigprocmask\b/.test(mainText)) doubts.push(`${path} sets the signal mask`);
    const outside =
      mainText + program.textOf(handlerCode.filter((name) => !program.library.has(name)));
    for (const name of memberNames(program).difference(explained)) {
      const isSet = new RegExp(`(->|\\.)\\s*${name}\\s*(\\[[^\\]]*\\]\\s*)?=(?!=|\\s*0\\s*;)`).test(
        outside,
      );
      if (isSet && new RegExp(`\\b${name}\\b`).test(this.workingText))
        doubts.push(`${path} sets the member ${name}`);
    }
  }

  processors(): number {
    const { macros, facts } = this.program;
    if (facts.layers.fifo) return N_PROC;
    const declared = macros.find(([name]) => /^(N|NUM|NR|MAX)_?V?PROC/i.test(name))?.[1];
    const count = Math.min(Number(declared?.replace(/[()]/g, "")) || ASSUMED_PROCESSORS, N_PROC);
    if (count < 4) this.doubts.push(`it has room for only ${count} processors`);
    return count;
  }

  isStructPrivate(): boolean {
    const { library, facts } = this.program;
    const byMain = [...this.mainsOwn].flatMap((name) => facts.uses.get(name) ?? []);
    return (
      Boolean(this.main) &&
      library.has("mmap") &&
      !byMain.some((name) => /^(mmap|shmat)/.test(name))
    );
  }
}

function assigns(code: string, name: string): boolean {
  const written = `\\b${name}\\s*(\\[[^\\]]*\\]\\s*)?([-+|]?=(?!=|\\s*(0|NULL)\\s*;)|\\+\\+)`;
  return new RegExp(`${written}|&\\s*${name}\\b`).test(code);
}
