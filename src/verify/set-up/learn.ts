// Works out a solution's set-up from what its main was seen to do. No name decides anything here,
// apart from the assignment's own `my_procnum`.
import { N_PROC } from "../../machine/machine.ts";
import type { CVariable } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import { CONSTANTS, offsetsOf } from "../runtime/protocol.ts";
import { Session } from "../runtime/session.ts";
import { LAYER_NAMES, type LayerName } from "../source/names.ts";
import { structOf } from "./conventions.ts";
import { isShared } from "./memory-map.ts";
import { isNumberParameter, rolesOf } from "./parameters.ts";
import {
  areNumbers,
  childrenAmong,
  constant,
  NUMBER,
  type Pattern,
  patternOf,
  type Sample,
} from "./patterns.ts";
import type { Cell, Doubt, SetUp, Template } from "./set-up.ts";
import { Survey, type Written } from "./survey.ts";
import {
  type MainRun,
  RANKS,
  runMain,
  sightingsOf,
  variablesOf,
  type Worker,
  workersAmong,
} from "./watch.ts";

/** Fewer processors than this leave out small models, so a setting must then be exactly their count. */
const FEWEST_USEFUL = 4;
const PROCESS = offsetsOf("process");

export function isMyProcnum({ symbol, type, isStatic }: CVariable): boolean {
  // Of a static that a header declares, main can set only its own copy.
  return symbol === "my_procnum" && type.kind === "scalar" && !isStatic;
}

/** `path` is the file that has the main. */
export function learnFromMain(program: CProgram, main: MainRun, path: string): SetUp {
  using session = new Session(program.facts);
  const scalars = variablesOf(program, program.library).filter(
    ({ type }) => type.kind === "scalar",
  );
  const before = scalars.map(({ address, type }) => session.peek(address, type.size));
  const stops = runMain(program, session, main);
  const learner = new Learner(program, session, workersAmong(program, stops), path, main);
  // The hooks miss what sscanf writes, and a value that main's file gives its own variable.
  for (const [n, { name, address, type, unit }] of scalars.entries()) {
    const value = session.peek(address, type.size);
    const isUnhooked = session.peek(session.ask("shadow", address), 1) === 0n;
    if (isUnhooked && (value !== before[n] || unit === path)) learner.noteSetting(name, value);
  }
  if (stops.slice(1).some(({ outcome }) => !["at-work", "returned", "exited"].includes(outcome)))
    learner.doubts.push({
      text: `a child of ${path} could not be followed to its first operation`,
    });
  return learner.setUp();
}

class Learner {
  readonly doubts: Doubt[] = [];
  private readonly assumed = new Set<string>();
  private readonly guide: Worker;
  private readonly survey: Survey;
  private readonly variables: CVariable[];
  private readonly ofVariables: Written[];
  private readonly structs: { layer: LayerName; isPrivate: boolean; written: Written[] }[];
  private readonly myProcnum: CVariable | undefined;
  /** Each process's number, if main gives them any. */
  private readonly numbers: ReadonlyMap<number, number>;
  private firstNumber = 0;
  /** No processor may have this number, or a higher one. */
  private numberLimit = N_PROC;

  constructor(
    private readonly program: CProgram,
    private readonly session: Session,
    private readonly workers: readonly Worker[],
    private readonly path: string,
    private readonly main: MainRun,
  ) {
    // A process that only ever wakes others needs no handler, so it would be a poor example.
    this.guide =
      [...childrenAmong(workers), ...workers].find((one) => this.handlerOf(one)) ?? workers[0];
    this.survey = new Survey(program, session, this.guide);
    const handler = program.functionAt(this.handlerOf(this.guide) + 1);
    this.variables = variablesOf(program, program.library.union(program.reach([handler?.name])));
    this.myProcnum = this.variables.find(isMyProcnum);
    this.ofVariables = this.survey.written(this.survey.areasFrom(this.variables), RANKS.fifo);
    this.structs = LAYER_NAMES.flatMap((layer) => this.structsOf(layer));
    this.numbers = this.findNumbers();
  }

  setUp(): SetUp {
    const { program, session, main, path, myProcnum } = this;
    const given = main.args.length > 0 ? ` with the arguments ${main.args.join(" ")}` : "";
    const cells = this.cellsOf(this.ofVariables).filter(({ isPersonal }) => isPersonal);
    // A library that numbers its processors itself starts with a my_procnum that is none.
    const isSelfNumbering = (at: number): boolean =>
      this.workers.every(
        (one) => this.survey.valueIn(one, { root: at, route: [0], size: 4 }) >> 31n,
      );
    if (
      myProcnum &&
      !cells.some(({ root }) => root === myProcnum.address) &&
      !isSelfNumbering(myProcnum.address)
    )
      cells.push({
        root: myProcnum.address,
        route: [0],
        size: myProcnum.type.size,
        pattern: NUMBER,
        isPersonal: true,
      });
    cells.push(...this.processCells());

    const templates: Partial<Record<LayerName, Template[]>> = {};
    for (const { layer, isPrivate, written } of this.structs) {
      const hasOwnMemory = written.some(
        ({ type, isUncertain }) => type?.kind === "pointer" && !isUncertain,
      );
      templates[layer] = [
        ...(templates[layer] ?? []),
        { isPrivate, hasOwnMemory, cells: this.cellsOf(written) },
      ];
    }
    const { roles, doubts, settings } = rolesOf(
      program,
      this.workers,
      this.numbers,
      (init) => sightingsOf(session, init)[0],
    );
    for (const [name, value] of settings) this.noteSetting(name, value);

    const processors = Math.min(this.numberLimit - this.firstNumber, N_PROC);
    return {
      main,
      needsHandler: false,
      variables: this.variables,
      cells,
      templates,
      roles,
      firstNumber: this.firstNumber,
      mayCountFromOne: Boolean(myProcnum) && Math.min(...this.numbers.values()) === 1,
      processors: Math.max(processors, 1),
      assumed: [
        `${path} sets things up; it was run${given} until each process began to work`,
        ...this.assumed,
      ],
      doubts: [...this.doubts, ...doubts],
    };
  }

  /** Main has given the library a value that is the same for all processes. */
  noteSetting(name: string, value: bigint): void {
    if (value === 0n || name === this.myProcnum?.name) return;
    if (this.main.args.length > 0)
      this.doubts.push({ text: `${this.path} sets ${name}, and its arguments were made up` });
    // It may tell the library how many processors there are, and then there must be no more.
    const highest = Math.max(...this.numbers.values(), this.workers.length - 1);
    if (value < Math.max(highest, 2) || value >= N_PROC) return;
    if (value < FEWEST_USEFUL && value > highest + 1) return;
    this.limitTo(Math.max(Number(value), highest + 1), `${this.path} sets ${name} to ${value}`);
  }

  /** The mask and the handler. If those of main's processes differ, the processors have each in turn. */
  private processCells(): (Cell & { root: number })[] {
    const { program, session } = this;
    const blocking = [
      program.operation("sem", "wait"),
      program.operation("fifo", "read"),
      program.operation("fifo", "write"),
    ];
    const sleepers = this.workers.filter(({ operation }) =>
      blocking.some((fn) => fn?.name === operation.name),
    );
    const root = session.addressOf("me");
    const offsets = Array.from({ length: PROCESS.end }, (_, word) => 8 * word);
    const states = [this.guide, ...sleepers].map(({ changes }) =>
      offsets.map((offset) => changes.get(root + offset) ?? session.peek(root + offset, 8)),
    );
    const distinct = [...new Map(states.map((state) => [`${state}`, state])).values()];
    return offsets.flatMap((offset, word) => {
      const values = distinct.map((state) => state[word]);
      if (values.every((value) => value === session.peek(root + offset, 8))) return [];
      return {
        root,
        route: [offset],
        size: 8,
        pattern: { kind: "cycle", values },
        isPersonal: true,
      };
    });
  }

  private limitTo(limit: number, why: string): void {
    if (limit >= this.numberLimit) return;
    this.numberLimit = limit;
    this.assumed.add(`processors are numbered below ${limit}, since ${why}`);
  }

  private handlerOf({ changes }: Worker): number {
    const at = this.session.addressOf("me") + 8 * PROCESS.handler;
    return Number(changes.get(at) ?? this.session.peek(at, 8));
  }

  /** The first two that main initialised; or, for a lock without an init, one that it used. */
  private structsOf(layer: LayerName): Learner["structs"] {
    const { program, survey } = this;
    const init = program.operation(layer, "init");
    const uses = this.workers.filter(({ operation }) =>
      program.namesOf(layer).includes(operation.name),
    );
    const [fn, calls] = init
      ? [init, sightingsOf(this.session, init)]
      : [uses[0]?.operation, uses.map(({ args }) => args)];
    const at = fn?.parameters.findIndex(({ type }) => type.kind === "pointer") ?? -1;
    const addresses = at < 0 ? [] : [...new Set(calls.map((args) => Number(args[at])))];
    return addresses
      .filter((address) => survey.isMemory(address))
      .slice(0, 2)
      .map((address) => {
        const areas = survey.areasFrom([{ name: layer, address, type: structOf(program, layer) }]);
        const isPrivate = !isShared(address) && areas.some((area) => isShared(area.address));
        return { layer, isPrivate, written: survey.written(areas, RANKS[layer]) };
      });
  }

  private samplesOf(cell: Pick<Written, "root" | "route" | "size">): Sample[] {
    return this.workers.map((worker) => {
      const { pid } = worker;
      return { pid, value: this.survey.valueIn(worker, cell), number: this.numbers?.get(pid) };
    });
  }

  /** From the first cell or parameter that holds a different small number in each process. */
  private findNumbers(): Map<number, number> {
    const { myProcnum, workers, program } = this;
    const cells = [...this.ofVariables, ...this.structs.flatMap(({ written }) => written)]
      .filter(({ isAfterFork, isUncertain }) => isAfterFork && !isUncertain)
      .sort(
        (a, b) => Number(b.root === myProcnum?.address) - Number(a.root === myProcnum?.address),
      );
    const asParameter = workers.flatMap(({ pid, operation, args }) => {
      const at = operation.parameters.findIndex((_, n) =>
        isNumberParameter(program, operation, n, args[n]),
      );
      return at < 0 ? [] : { pid, value: BigInt.asUintN(32, args[at]) };
    });
    const candidates = [
      ...cells.map((cell) => ({ cell, samples: this.samplesOf(cell) })),
      { cell: undefined, samples: asParameter },
    ];
    for (const { cell, samples } of candidates) {
      const fitting = [samples, childrenAmong(samples)].find(areNumbers);
      if (!fitting) continue;
      const numbers = new Map(fitting.map(({ pid, value }) => [pid, Number(value)]));
      // If main never gives out 0, the library may not expect it.
      if (!cell || cell.root !== myProcnum?.address)
        this.firstNumber = Math.min(...numbers.values());
      if (this.firstNumber >= N_PROC) this.numberLimit += this.firstNumber;
      return numbers;
    }
    return new Map();
  }

  private cellsOf(written: readonly Written[]): (Cell & { root: number })[] {
    const isInTable = (cell: Written): boolean =>
      Boolean(cell.array) && cell.isAfterFork && isShared(cell.address) && !this.isOwnSlot(cell);
    const tables = Map.groupBy(
      written.filter(isInTable),
      (cell) => `${cell.root} ${entryZero(cell)}`,
    );
    const single = written.filter((cell) => !isInTable(cell) && !cell.isUncertain);
    return [
      ...single.map((cell) => this.singleCell(cell)),
      ...[...tables.values()].flatMap((entries) => this.table(entries)),
    ].sort((a, b) => a.route.length - b.route.length);
  }

  /** Each process reaches a cell of its own by the same route. */
  private isOwnSlot(cell: Written): boolean {
    return this.workers.some((worker) => this.survey.addressIn(worker, cell) !== cell.address);
  }

  private singleCell(cell: Written): Cell & { root: number } {
    const { root, route, size, name, type, isAfterFork, array } = cell;
    const isPersonal = isAfterFork && (!isShared(cell.address) || this.isOwnSlot(cell));
    const value = this.survey.valueIn(this.guide, cell);
    const isMine = root === this.myProcnum?.address;
    // Each process may have allocated its own, and one address in private memory is as good as another.
    const isPrivatePointer = type?.kind === "pointer" && value !== 0n && !isShared(Number(value));
    let pattern =
      isPersonal && !isPrivatePointer ? patternOf(this.samplesOf(cell)) : constant(value);
    if (isMine && pattern?.kind !== "pid") pattern = NUMBER;

    const isConstant = pattern?.kind === "line" && pattern.step === 0n;
    const isSeenOnce = isPersonal ? this.workers.length === 1 : isAfterFork;
    if (!pattern || (isConstant && isSeenOnce && type?.kind !== "pointer" && value !== 0n))
      this.doubts.push({ text: `${this.path} sets ${name} in a way that fits no pattern` });
    if (isConstant && type?.kind === "scalar" && !(array && array.length < Infinity))
      this.noteSetting(name, value);
    else if (pattern && !isConstant && !isMine) this.assumed.add(`${name} ${meaningOf(pattern)}`);
    return { root, route, size, isPersonal, pattern: pattern ?? constant(value) };
  }

  /** An array with an entry for each process, at its number or next to it. */
  private table(entries: readonly Written[]): (Cell & { root: number })[] {
    const [{ root, size, name, array, isUncertain }] = entries;
    const { stride = 0, length = 0 } = array ?? {};
    const title = name.replace(/\[\d+\](?=[^[]*$)/, "");
    const zero = entryZero(entries[0]);
    const at = (index: number): Written["route"] =>
      zero.with(-1, (zero.at(-1) as number) + index * stride);
    for (const offset of [0, -1, 1]) {
      const samples = this.workers.flatMap((worker) => {
        const { pid } = worker;
        const number = this.numbers.size > 0 ? this.numbers.get(pid) : pid - CONSTANTS.FIRST_PID;
        if (number === undefined || number + offset < 0) return [];
        return {
          pid,
          number,
          value: this.survey.valueIn(worker, { root, size, route: at(number + offset) }),
        };
      });
      const pattern = samples.length > 0 && patternOf(samples);
      const isForAll =
        entries.length >= childrenAmong(samples).length && samples.some(({ value }) => value);
      if (!pattern || !isForAll || (pattern.kind !== "pid" && entries.length < 2)) continue;
      const shift = this.numbers.size > 0 ? offset : 0;
      this.firstNumber = Math.max(this.firstNumber, -shift);
      this.limitTo(length - shift, `${title} has ${length} entries`);
      this.assumed.add(
        `${title} ${pattern.kind === "pid" ? "holds the pid of" : "has an entry for"} each processor`,
      );
      return [{ root, route: at(shift), size, stride, pattern, isPersonal: true }];
    }
    if (!isUncertain)
      this.doubts.push({ text: `${this.path} fills ${title} in a way that fits no pattern` });
    return [];
  }
}

/** The route to the cell that is this one's equal in the first element of their array. */
function entryZero({ route, array }: Written): number[] {
  return route.with(-1, (route.at(-1) as number) - (array ? array.index * array.stride : 0));
}

function meaningOf(pattern: Pattern): string {
  if (pattern.kind === "pid") return "is the processor's pid";
  return pattern === NUMBER ? "is the processor's number" : "follows from the processor's number";
}
