// Extends what main gave its few processes to all the processors that the harness needs: their numbers,
// their pids, and the tables of those.
import { N_PROC } from "../../machine/machine.ts";
import { CONSTANTS } from "../runtime/protocol.ts";
import type { MainRecord, WrittenCell } from "./main-record.ts";
import { isShared, type Route } from "./memory-map.ts";
import {
  areNumbers,
  childrenAmong,
  constant,
  isConstant,
  NUMBER,
  type Pattern,
  patternOf,
  type Sample,
} from "./patterns.ts";
import type { Cell, Doubt } from "./set-up.ts";

/** The small models need this many. A smaller value is a limit only if it equals main's own count. */
const FEWEST_USEFUL = 4;

export class MoreProcessors {
  readonly doubts: Doubt[] = [];
  readonly assumed = new Set<string>();
  /** By pid: each process's number, if main gives them any. */
  numbers: ReadonlyMap<number, number> = new Map();
  firstNumber = 0;
  /** No processor may have this number, or a higher one. */
  numberLimit = N_PROC;

  /** `myProcnum` is the address of the assignment's my_procnum, if the library uses it. */
  constructor(
    readonly record: MainRecord,
    private readonly myProcnum: number | undefined,
  ) {}

  /** Finds the processes' numbers: a cell, or else a parameter, that is small and differs in each. */
  findNumbers(written: readonly WrittenCell[], asParameter: readonly Sample[]): void {
    const isMyProcnum = ({ root }: WrittenCell): boolean => root === this.myProcnum;
    const cells = written.filter(({ isAfterFork, isUncertain }) => isAfterFork && !isUncertain);
    for (const cell of [...cells.filter(isMyProcnum), ...cells, undefined]) {
      const samples = cell ? this.samplesOf(cell) : asParameter;
      const fitting = [samples, childrenAmong(samples)].find(areNumbers);
      if (!fitting) continue;
      this.numbers = new Map(fitting.map(({ pid, value }) => [pid, Number(value)]));
      // If main never gives out 0, the library may not expect it.
      if (!cell || !isMyProcnum(cell)) this.firstNumber = Math.min(...this.numbers.values());
      if (this.firstNumber >= N_PROC) this.numberLimit += this.firstNumber;
      return;
    }
  }

  /** A pointer comes before the cells that it leads to, since it must be set first. */
  cellsOf(written: readonly WrittenCell[]): Cell[] {
    const groups = Map.groupBy(written, (cell) =>
      cell.array && cell.isAfterFork && !this.isOwnSlot(cell)
        ? `${cell.root} ${entryAt(cell, 0)}`
        : "",
    );
    const cells = [...groups].flatMap(([key, group]) => {
      const table = key && this.table(group);
      if (table) return table;
      const certain = group.filter(({ isUncertain }) => !isUncertain);
      if (!key || !isShared(group[0].address)) return certain.map((cell) => this.singleCell(cell));
      if (certain.length > 0)
        this.doubt(`fills ${arrayName(group[0])} in a way that fits no pattern`);
      return [];
    });
    return cells.sort((a, b) => a.route.length - b.route.length);
  }

  /** Main has given the library a value that is the same for all processes. */
  noteSetting(name: string, value: bigint): void {
    const { main, processes } = this.record;
    if (value === 0n) return;
    if (main.args.length > 0) this.doubt(`sets ${name}, and its arguments were made up`);
    // It may tell the library how many processors there are, and then there must be no more.
    const highest = Math.max(...this.numbers.values(), processes.length - 1);
    if (value < Math.max(highest, 2) || value >= N_PROC) return;
    if (value < FEWEST_USEFUL && value > highest + 1) return;
    this.limitTo(Math.max(Number(value), highest + 1), `${main.path} sets ${name} to ${value}`);
  }

  doubt(whatMainDoes: string): void {
    this.doubts.push({ text: `${this.record.main.path} ${whatMainDoes}` });
  }

  private limitTo(limit: number, why: string): void {
    if (limit >= this.numberLimit) return;
    this.numberLimit = limit;
    this.assumed.add(`processors are numbered below ${limit}, since ${why}`);
  }

  private samplesOf(cell: WrittenCell): Sample[] {
    return this.record.processes.map((one) => ({
      pid: one.pid,
      value: this.record.valueIn(one, cell),
      number: this.numbers.get(one.pid),
    }));
  }

  /** Whether a pointer on the way differs between processes, so that each has its own cell. */
  private isOwnSlot(cell: WrittenCell): boolean {
    return this.record.processes.some((one) => this.record.addressIn(one, cell) !== cell.address);
  }

  private singleCell(cell: WrittenCell): Cell {
    const { record, myProcnum } = this;
    const { root, route, size, name, type, isAfterFork, array } = cell;
    const isPersonal = isAfterFork && (!isShared(cell.address) || this.isOwnSlot(cell));
    const [value, isPointer] = [record.valueIn(record.guide, cell), type?.kind === "pointer"];
    // Each process may have allocated its own, and one address in private memory is as good as another.
    const isPrivatePointer = isPointer && value !== 0n && !isShared(Number(value));
    const pattern =
      isPersonal && !isPrivatePointer ? patternOf(this.samplesOf(cell)) : constant(value);
    if (root === myProcnum && pattern?.kind !== "pid")
      return { root, route, size, isPersonal, pattern: NUMBER };

    const isSeenOnce = isPersonal ? record.processes.length === 1 : isAfterFork;
    if (!pattern || (isConstant(pattern) && isSeenOnce && !isPointer && value !== 0n))
      this.doubt(`sets ${name} in a way that fits no pattern`);
    if (pattern && !isConstant(pattern)) this.assumed.add(`${name} ${meaningOf(pattern)}`);
    else if (type?.kind === "scalar" && (array?.length ?? Infinity) === Infinity)
      this.noteSetting(name, value);
    return { root, route, size, isPersonal, pattern: pattern ?? constant(value) };
  }

  /** An array with an entry for each process, at its number or next to it. */
  private table(entries: readonly WrittenCell[]): Cell | undefined {
    const [{ record }, [first]] = [this, entries];
    const { root, size, array: { stride = 0, length = 0 } = {} } = first;
    for (const offset of [0, -1, 1]) {
      const samples = record.processes.flatMap((one) => {
        const number =
          this.numbers.size > 0 ? this.numbers.get(one.pid) : one.pid - CONSTANTS.FIRST_PID;
        if (number === undefined || number + offset < 0 || number + offset >= length) return [];
        const entry = { root, size, route: entryAt(first, number + offset) };
        return { pid: one.pid, number, value: record.valueIn(one, entry) };
      });
      const pattern = samples.some(({ value }) => value) && patternOf(samples);
      const fewest = pattern && pattern.kind === "pid" ? 1 : 2;
      if (!pattern || entries.length < Math.max(childrenAmong(record.processes).length, fewest))
        continue;
      if (isConstant(pattern) && !isShared(first.address)) continue;

      const [shift, name] = [this.numbers.size > 0 ? offset : 0, arrayName(first)];
      this.firstNumber = Math.max(this.firstNumber, -shift);
      this.limitTo(length - shift, `${name} has ${length} entries`);
      this.assumed.add(
        `${name} ${pattern.kind === "pid" ? "holds the pid of" : "has an entry for"} each processor`,
      );
      return { root, route: entryAt(first, shift), size, stride, pattern, isPersonal: true };
    }
  }
}

/** The route to the same member in element `other` of this cell's array. */
function entryAt({ route, array }: WrittenCell, other: number): Route {
  const { index = 0, stride = 0 } = array ?? {};
  return route.with(-1, route[route.length - 1] + (other - index) * stride);
}

function arrayName({ name }: WrittenCell): string {
  return name.replace(/\[\d+\](?=[^[]*$)/, "");
}

function meaningOf(pattern: Pattern): string {
  if (pattern.kind === "pid") return "is the processor's pid";
  return pattern === NUMBER ? "is the processor's number" : "follows from the processor's number";
}
