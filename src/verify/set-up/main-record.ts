// What a run of main has left: its processes, and the library's memory as each of them sees it.
import type { Site } from "../../explore/sim/subject.ts";
import { N_PROC } from "../../machine/machine.ts";
import type { CFunction, CVariable } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import { CONSTANTS, RECORDS } from "../runtime/protocol.ts";
import { PROCESS, type Reply, type Session } from "../runtime/session.ts";
import type { LayerName } from "../source/names.ts";
import { structAmong, structOf } from "./conventions.ts";
import {
  type Area,
  follow,
  isShared,
  type Leaf,
  leafIn,
  MemoryMap,
  type Route,
} from "./memory-map.ts";
import { childrenAmong } from "./patterns.ts";
import { type Main, runMain, variablesOf } from "./run-main.ts";

const { AFTER_FORK, ARENA_AT, ARENA_BYTES, FIRST_PID } = CONSTANTS;
const MOST_BYTES = 2 ** 18;

/** A cell that was written from outside a layer, or in one process's private memory. */
export interface WrittenCell extends Leaf {
  readonly root: number;
  readonly route: Route;
  readonly isAfterFork: boolean;
  /** It comes after the first of what a pointer leads to, and so may belong to something else. */
  readonly isUncertain: boolean;
}

/** A process of main, at the call of its first operation. */
export interface MainProcess {
  readonly pid: number;
  readonly operation: CFunction;
  readonly args: readonly bigint[];
  readonly struct: number;
  readonly site: Site | undefined;
  /** How its private memory has changed since main first forked. */
  readonly memory: string;
}

export class MainRecord {
  readonly processes: readonly MainProcess[];
  /** Those whose first operation is one that blocks. */
  readonly sleepers: readonly MainProcess[];
  /** The process that the harness's processors are modelled on, and whose pointers are followed. */
  readonly guide: MainProcess;
  /** How each process stopped, at work or not, the parent first. */
  readonly stops: readonly Reply[];
  /** The library's scalar variables, each with what it held before main ran. */
  readonly before = new Map<CVariable, bigint>();

  /** Runs main in the session. */
  constructor(
    readonly program: CProgram,
    readonly session: Session,
    readonly main: Main,
  ) {
    for (const one of variablesOf(program, program.library))
      if (one.type.kind === "scalar")
        this.before.set(one, session.peek(one.address, one.type.size));
    this.stops = runMain(program, session, main);
    const processes = this.stops.flatMap(({ outcome, pcs, details: args, memory }, n) => {
      const operation = outcome === "at-work" && program.functionAt(pcs[0]);
      if (!operation) return [];
      const struct = structAmong(operation, args);
      const site = program.siteAt(pcs[1]);
      return { pid: FIRST_PID + n, operation, args, struct, site, memory };
    });
    this.processes = processes;
    const blocking = program.functionsFor(["wait", "read", "write"]);
    this.sleepers = processes.filter(({ operation }) => blocking.includes(operation.name));
    // One that only wakes others may have no handler, so one that has a handler is preferred.
    this.guide =
      [...childrenAmong(processes), ...processes].find((one) => this.handlerOf(one)) ??
      processes[0];
  }

  usersOf(layer: LayerName): MainProcess[] {
    const names = this.program.namesOf(layer);
    return this.processes.filter(({ operation }) => names.includes(operation.name));
  }

  /** The arguments of the first few calls of an init function. */
  callsOf(init: CFunction): bigint[][] {
    const calls: bigint[][] = [];
    for (;;) {
      const at = this.session.ask("sighting", init.start, calls.length);
      if (!at) return calls;
      calls.push(this.session.wordsAt(at, RECORDS.call.args));
    }
  }

  handlerOf(one: MainProcess): number {
    return Number(this.session.signalsOf(one.memory)[PROCESS.handler]);
  }

  /** For each byte: the rank of the code that wrote it last, and whether after a fork; or 0. */
  writersOf(address: number, length: number): Uint8Array {
    return this.session.read(this.session.ask("shadow", address), length);
  }

  /** The memory that can be reached from these objects. */
  areasFrom(roots: readonly Pick<CVariable, "name" | "address" | "type">[]): Area[] {
    const map = new MemoryMap((address) => this.pointerAt(address, this.guide), "all");
    for (const { name, address, type } of roots) map.add(name, address, type, false);
    return map.areas;
  }

  areasOf(layer: LayerName, address: number): Area[] {
    return this.areasFrom([{ name: layer, address, type: structOf(this.program, layer) }]);
  }

  /** The cells that code above this rank wrote last, and those that a child set in private memory. */
  written(areas: readonly Area[], rank: number): WrittenCell[] {
    return areas.flatMap((area) => {
      const { address, type, isOpen, root, pointers } = area;
      const length = Math.min(isOpen ? (N_PROC + 1) * type.size : type.size, MOST_BYTES);
      const shadow = this.writersOf(address, length);
      const bytes = this.session.read(address, length);
      const cells: WrittenCell[] = [];
      for (let at = 0; at < length; at++) {
        const isAfterFork = (shadow[at] & AFTER_FORK) !== 0;
        const isPersonal = isAfterFork && !isShared(address);
        const isOutsiders = (shadow[at] & ~AFTER_FORK) > rank && (isAfterFork || bytes[at] !== 0);
        if (!isPersonal && !isOutsiders) continue;
        const leaf = leafIn(area, address + at);
        const route = [...pointers, leaf.address - address];
        const first = { index: 0, length: Infinity, stride: type.size };
        const array = leaf.array ?? (isOpen ? first : undefined);
        cells.push({ ...leaf, array, root, route, isAfterFork, isUncertain: at >= type.size });
        at = leaf.address + leaf.size - 1 - address;
      }
      return cells;
    });
  }

  /** Where a cell is for one process, whose pointers may differ from the guide's. */
  addressIn(one: MainProcess, { root, route }: Pick<WrittenCell, "root" | "route">): number {
    return follow(root, route, (address) => this.pointerAt(address, one));
  }

  valueIn(one: MainProcess, cell: Pick<WrittenCell, "root" | "route" | "size">): bigint {
    const address = this.addressIn(one, cell);
    return this.isMemory(address) ? this.session.peek(address, cell.size, one.memory) : 0n;
  }

  private pointerAt(address: number, one: MainProcess): number {
    const target = this.isMemory(address) ? Number(this.session.peek(address, 8, one.memory)) : 0;
    return this.isMemory(target) ? target : 0;
  }

  /** Whether it is the solution's: in the runtime's arenas, or among the program's variables. */
  isMemory(address: number): boolean {
    const { symbols } = this.program.facts;
    const [first = 0, last = 0] = ["__data_start", "_end"].map((name) => symbols.get(name));
    const isInArena = address >= ARENA_AT && address < ARENA_AT + 2 * ARENA_BYTES;
    return isInArena || (address >= first && address < last);
  }
}
