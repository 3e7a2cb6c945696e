// Works out a solution's set-up from what its main was seen to do. No name decides anything here,
// apart from the assignment's own `my_procnum`.
import { N_PROC } from "../../machine/machine.ts";
import type { CVariable } from "../compile/debug-info.ts";
import { PROCESS } from "../runtime/session.ts";
import type { LayerName } from "../source/names.ts";
import { structAmong } from "./conventions.ts";
import { highestNumber, isBlank, judgeMain, twinAmong } from "./main-mistakes.ts";
import type { MainRecord, WrittenCell } from "./main-record.ts";
import { isShared } from "./memory-map.ts";
import { MoreProcessors } from "./more-processors.ts";
import { numberArguments, rolesOf } from "./parameters.ts";
import { NUMBER } from "./patterns.ts";
import { RANKS, variablesOf } from "./run-main.ts";
import type { Cell, SetUp, Template } from "./set-up.ts";

const SIG_IGN = 1n;
const FOLLOWED = ["at-work", "returned", "exited"];

/** The cell of the assignment's my_procnum, which means what the assignment says unless main shows otherwise. */
export function myProcnumAmong(variables: readonly CVariable[]): Cell | undefined {
  // Of a static that a header declares, main can set only its own copy.
  const found = variables.find(
    ({ symbol, type, isStatic }) => symbol === "my_procnum" && type.kind === "scalar" && !isStatic,
  );
  if (!found) return undefined;
  return {
    root: found.address,
    route: [0],
    size: found.type.size,
    pattern: NUMBER,
    isPersonal: true,
  };
}

/** `record` has some process at work. */
export function setUpFromMain(record: MainRecord): SetUp {
  const { program, session, main } = record;
  const handler = program.functionAt(record.handlerOf(record.guide) + 1);
  const variables = variablesOf(program, program.library.union(program.reach([handler?.name])));
  const areas = record.areasFrom(variables);
  const ofVariables = record.written(areas, RANKS.fifo);
  const structs = program.layers.flatMap((layer) => structsOf(record, layer));
  const myProcnum = myProcnumAmong(variables);

  const more = new MoreProcessors(record, myProcnum?.root);
  more.findNumbers(
    [...ofVariables, ...structs.flatMap(({ cells }) => cells)],
    numberArguments(record),
  );
  const cells = [
    ...more.cellsOf(ofVariables).filter((one) => one.isPersonal),
    ...signalCells(record),
  ];
  const isMyProcnum = ({ root }: Cell): boolean => root === myProcnum?.root;
  // A library that numbers its processors itself starts with a my_procnum that is negative.
  const isSupplied =
    myProcnum &&
    !cells.some(isMyProcnum) &&
    BigInt.asIntN(8 * myProcnum.size, record.valueIn(record.guide, myProcnum)) >= 0n;
  if (isSupplied) cells.push(myProcnum);
  const number =
    program.working.has("my_procnum") && cells.some(isMyProcnum) ? myProcnum : undefined;

  const templates = structs.map((one) => ({ ...one, cells: more.cellsOf(one.cells) }));
  const { roles, doubts } = rolesOf(program, more);
  // The hooks miss what sscanf writes, and a value that main's file gives its own variable.
  for (const [{ name, address, type, unit }, before] of record.before) {
    const value = session.peek(address, type.size);
    const isUnhooked = record.writersOf(address, 1)[0] === 0 && address !== myProcnum?.root;
    if (isUnhooked && (value !== before || unit === main.path)) more.noteSetting(name, value);
  }
  if (record.stops.slice(1).some(({ outcome }) => !FOLLOWED.includes(outcome)))
    more.doubt("has a child that could not be followed to its first operation");

  const given = main.args.length > 0 ? ` with the arguments ${main.args.join(" ")}` : "";
  return {
    ...judgeMain(record, templates, areas, number, Boolean(isSupplied)),
    main,
    needsHandler: false,
    variables,
    // If main gives two sleepers one number, so does the harness.
    cells: twinAmong(record, number) ? cells.filter((one) => !isMyProcnum(one)) : cells,
    templates: Object.groupBy(templates, ({ layer }) => layer),
    roles,
    firstNumber: more.firstNumber,
    mayCountFromOne: Boolean(myProcnum) && Math.min(...more.numbers.values()) === 1,
    sleepers: record.sleepers.length,
    highest: highestNumber(record, more.numbers),
    processors: Math.max(Math.min(more.numberLimit - more.firstNumber, N_PROC), 1),
    assumed: [
      `${main.path} sets things up; it was run${given} until each process began to work`,
      ...more.assumed,
    ],
    doubts: [...more.doubts, ...doubts],
  };
}

/** The first two structs that main initialised, or else that it used. */
function structsOf(record: MainRecord, layer: LayerName): Template<WrittenCell>[] {
  const init = record.program.operation(layer, "init");
  const initialised = init ? record.callsOf(init).map((args) => structAmong(init, args)) : [];
  const used = [...new Set(record.usersOf(layer).map(({ struct }) => struct))];
  const blank = used.filter(
    (one) => init && isBlank(record, layer, one, initialised.includes(one)),
  );
  return [...new Set([...blank, ...(initialised.length > 0 ? initialised : used)])]
    .filter((address) => record.isMemory(address))
    .slice(0, 2)
    .map((address) => {
      const areas = record.areasOf(layer, address);
      const isPrivate = !isShared(address) && areas.some((area) => isShared(area.address));
      const cells = record.written(areas, RANKS[layer]);
      const hasOwnMemory = cells.some(
        ({ type, isUncertain }) => type?.kind === "pointer" && !isUncertain,
      );
      return { layer, isPrivate, hasOwnMemory, isBlank: blank.includes(address), cells };
    });
}

/** Main's sleepers may differ in mask or handler. Each such state is then given to some processor. */
function signalCells(record: MainRecord): Cell[] {
  const states = [record.guide, ...record.sleepers].map((one) =>
    record.session.signalsOf(one.memory),
  );
  const distinct = [...new Map(states.map((state) => [`${state}`, state])).values()];
  const root = record.session.addressOf("me");
  const usesAll = record.usersOf(record.program.layers[0]).length > 0;
  return record.session.signalsOf().flatMap((atFirstFork, word) => {
    const values = distinct.map((state) => state[word]);
    // The harness calls init again, which must not bring back a handler that main has taken away.
    const lacksHandler = word === PROCESS.handler && atFirstFork <= SIG_IGN && usesAll;
    if (!lacksHandler && values.every((value) => value === atFirstFork)) return [];
    return {
      root,
      route: [8 * word],
      size: 8,
      pattern: { kind: "cycle", values },
      isPersonal: true,
    };
  });
}
