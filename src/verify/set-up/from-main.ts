// Works out a solution's set-up from what its main was seen to do. No name decides anything here,
// apart from the assignment's own `my_procnum`.
import { N_PROC } from "../../machine/machine.ts";
import type { CVariable } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import { type Finding, findingAt } from "../result.ts";
import { offsetsOf } from "../runtime/protocol.ts";
import { Session } from "../runtime/session.ts";
import { LAYER_NAMES, type LayerName } from "../source/names.ts";
import { structOf } from "./conventions.ts";
import { mistakeInMemory, structUsedBy } from "./main-mistakes.ts";
import { isShared } from "./memory-map.ts";
import { Extender } from "./more-processors.ts";
import { numberArguments, rolesOf } from "./parameters.ts";
import { childrenAmong, NUMBER } from "./patterns.ts";
import {
  type MainProcess,
  type MainRun,
  processesAtWork,
  RANKS,
  runMain,
  sightingsOf,
  variablesOf,
} from "./run-main.ts";
import type { RootedCell, SetUp } from "./set-up.ts";
import { Survey, type WrittenCell } from "./written-cells.ts";

const PROCESS = offsetsOf("process");

/** The cell of the assignment's my_procnum, which means what the assignment says unless main shows otherwise. */
export function myProcnumAmong(variables: readonly CVariable[]): RootedCell | undefined {
  // Of a static that a header declares, main can set only its own copy.
  const found = variables.find(
    ({ symbol, type, isStatic }) => symbol === "my_procnum" && type.kind === "scalar" && !isStatic,
  );
  return (
    found && {
      root: found.address,
      route: [0],
      size: found.type.size,
      pattern: NUMBER,
      isPersonal: true,
    }
  );
}

/** `path` is the file that has the main. */
export function learnFromMain(program: CProgram, main: MainRun, path: string): SetUp {
  using session = new Session(program.facts);
  const scalars = variablesOf(program, program.library).filter(
    ({ type }) => type.kind === "scalar",
  );
  const before = scalars.map(({ address, type }) => session.peek(address, type.size));
  const stops = runMain(program, session, main);
  const processes = processesAtWork(program, stops);

  // The guide is the process that the harness's processors are modelled on. One that only wakes
  // others may have no handler, so one that has a handler is preferred.
  const handlerOf = (one: MainProcess): number => Number(signalsOf(session, one)[PROCESS.handler]);
  const guide = [...childrenAmong(processes), ...processes].find(handlerOf) ?? processes[0];
  const survey = new Survey(program, session, processes, guide);
  const ofHandler = program.reach([program.functionAt(handlerOf(guide) + 1)?.name]);
  const variables = variablesOf(program, program.library.union(ofHandler));
  const ofVariables = survey.written(survey.areasFrom(variables), RANKS.fifo);
  const structs = LAYER_NAMES.flatMap((layer) => structsOf(program, session, survey, layer));
  const sharesAny =
    survey.areasFrom(variables).some(({ address }) => isShared(address)) ||
    structs.some((one) => one.sharesAny);
  const mistakes = LAYER_NAMES.flatMap(
    (layer) =>
      mistakeInMemory(program, session, layer, usersOf(program, processes, layer), sharesAny) ?? [],
  );
  const [suspected, unseen] = [[] as Finding[], [] as string[]];
  const myProcnum = myProcnumAmong(variables);

  const extender = new Extender({
    survey,
    path,
    hasArguments: main.args.length > 0,
    myProcnum: myProcnum?.root,
  });
  extender.findNumbers(
    [...ofVariables, ...structs.flatMap(({ written }) => written)],
    numberArguments(program, processes),
  );
  let cells = [
    ...extender.cellsOf(ofVariables).filter(({ isPersonal }) => isPersonal),
    ...signalCells(program, session, survey),
  ];
  // A library that numbers its processors itself starts with a my_procnum that is negative.
  const isLeftToUs = myProcnum && !cells.some(({ root }) => root === myProcnum.root);
  if (isLeftToUs && BigInt.asIntN(8 * myProcnum.size, survey.valueIn(guide, myProcnum)) >= 0n)
    cells.push(myProcnum);
  if (
    myProcnum &&
    program.working.has("my_procnum") &&
    cells.some(({ root }) => root === myProcnum.root)
  ) {
    // Two that may sleep in the same call on the same struct need different numbers.
    const keyOf = (one: MainProcess): string =>
      `${one.operation.name} ${structUsedBy(one)} ${survey.valueIn(one, myProcnum)}`;
    const [twin] =
      [...Map.groupBy(sleepersAmong(program, processes), keyOf).values()]
        .find(({ length }) => length > 1)
        ?.slice(1) ?? [];
    if (twin) {
      cells = cells.filter(({ root }) => root !== myProcnum.root);
      suspected.push(
        findingAt(
          twin.site,
          "same-number",
          `Several processes call ${twin.operation.name} with my_procnum = ${survey.valueIn(twin, myProcnum)}.`,
        ),
      );
    } else if (
      isLeftToUs &&
      new Set(processes.map((one) => survey.valueIn(one, myProcnum))).size < 2
    )
      unseen.push(`${path} was not seen to give any process a my_procnum of its own`);
  }

  const templates: SetUp["templates"] = {};
  for (const { layer, isPrivate, written, isBlank } of structs) {
    const [first] = usersOf(program, processes, layer);
    // The models choose a semaphore's count, so only its init function can give them one.
    const skipsInit = isBlank && layer !== "sem";
    if (isBlank) {
      const finding = findingAt(
        first.site,
        "not-initialised",
        `${first.operation.name} is called on a struct that was never initialised.`,
      );
      if (skipsInit) suspected.push(finding);
      else if (sleepersAmong(program, processes).length === processes.length)
        mistakes.push(finding);
      else unseen.push(`${path} was not seen to initialise its semaphore`);
    }
    const hasOwnMemory = written.some(
      ({ type, isUncertain }) => type?.kind === "pointer" && !isUncertain,
    );
    templates[layer] = [
      ...(templates[layer] ?? []),
      { isPrivate, hasOwnMemory, skipsInit, cells: extender.cellsOf(written) },
    ];
  }
  const { roles, doubts, settings } = rolesOf(
    program,
    processes,
    extender.numbers,
    (init) => sightingsOf(session, init)[0],
  );
  for (const [name, value] of settings) extender.noteSetting(name, value);
  // The hooks miss what sscanf writes, and a value that main's file gives its own variable.
  for (const [n, { name, address, type, unit }] of scalars.entries()) {
    const value = session.peek(address, type.size);
    const isUnhooked =
      session.peek(session.ask("shadow", address), 1) === 0n && address !== myProcnum?.root;
    if (isUnhooked && (value !== before[n] || unit === path)) extender.noteSetting(name, value);
  }
  if (stops.slice(1).some(({ outcome }) => !["at-work", "returned", "exited"].includes(outcome)))
    extender.doubt("has a child that could not be followed to its first operation");

  const { firstNumber, numberLimit, numbers } = extender;
  const given = main.args.length > 0 ? ` with the arguments ${main.args.join(" ")}` : "";
  return {
    main,
    needsHandler: false,
    variables,
    cells,
    templates,
    roles,
    firstNumber,
    mayCountFromOne: Boolean(myProcnum) && Math.min(...numbers.values()) === 1,
    sleepers: sleepersAmong(program, processes).length,
    processors: Math.max(Math.min(numberLimit - firstNumber, N_PROC), 1),
    assumed: [
      `${path} sets things up; it was run${given} until each process began to work`,
      ...extender.assumed,
    ],
    doubts: [...extender.doubts, ...doubts],
    ...{ mistakes, suspected, unseen },
  };
}

function usersOf(
  program: CProgram,
  processes: readonly MainProcess[],
  layer: LayerName,
): MainProcess[] {
  return processes.filter(({ operation }) => program.namesOf(layer).includes(operation.name));
}

/** The first two structs that main initialised, or else that it used. A blank one was never written to. */
function structsOf(
  program: CProgram,
  session: Session,
  survey: Survey,
  layer: LayerName,
): {
  layer: LayerName;
  isPrivate: boolean;
  sharesAny: boolean;
  isBlank: boolean;
  written: WrittenCell[];
}[] {
  const init = program.operation(layer, "init");
  const at = init?.parameters.findIndex(({ type }) => type.kind === "pointer") ?? -1;
  const initialised = sightingsOf(session, init).map((args) => Number(args[at]));
  const addresses = new Set(
    initialised.length > 0
      ? initialised
      : usersOf(program, survey.processes, layer).map(structUsedBy),
  );
  return [...addresses]
    .filter((address) => survey.isMemory(address))
    .slice(0, 2)
    .map((address) => {
      const areas = survey.areasFrom([{ name: layer, address, type: structOf(program, layer) }]);
      const sharesAny = areas.some((area) => isShared(area.address));
      const writers = session.read(session.ask("shadow", address), structOf(program, layer).size);
      const isBlank = Boolean(init) && initialised.length === 0 && !writers.some(Boolean);
      return {
        layer,
        isPrivate: sharesAny && !isShared(address),
        sharesAny,
        isBlank,
        written: survey.written(areas, RANKS[layer]),
      };
    });
}

/** The words of the runtime's record of a process: its mask, its handler and so on. */
function signalsOf(session: Session, one?: MainProcess): bigint[] {
  const addresses = Array.from(
    { length: PROCESS.end },
    (_, word) => session.addressOf("me") + 8 * word,
  );
  return addresses.map((address) => one?.changes.get(address) ?? session.peek(address, 8));
}

/** Those whose first operation is one that blocks. */
function sleepersAmong(program: CProgram, processes: readonly MainProcess[]): MainProcess[] {
  const { sem, fifo } = program.facts.layers;
  return processes.filter(({ operation }) =>
    [sem?.wait, fifo?.read, fifo?.write].includes(operation.name),
  );
}

/** Main's sleepers may differ in mask or handler. Each such state is then given to some processor. */
function signalCells(
  program: CProgram,
  session: Session,
  { processes, guide }: Survey,
): RootedCell[] {
  const states = [guide, ...sleepersAmong(program, processes)].map((one) =>
    signalsOf(session, one),
  );
  const distinct = [...new Map(states.map((state) => [`${state}`, state])).values()];
  return signalsOf(session).flatMap((atFirstFork, word) => {
    const values = distinct.map((state) => state[word]);
    if (values.every((value) => value === atFirstFork)) return [];
    return {
      root: session.addressOf("me"),
      route: [8 * word],
      size: 8,
      pattern: { kind: "cycle", values },
      isPersonal: true,
    };
  });
}
