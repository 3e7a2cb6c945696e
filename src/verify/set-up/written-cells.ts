// What main has left in the memory that the library can reach, as each of its processes sees it.
import { N_PROC } from "../../machine/machine.ts";
import type { CType } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import { CONSTANTS } from "../runtime/protocol.ts";
import type { Session } from "../runtime/session.ts";
import {
  type Area,
  follow,
  isShared,
  type Leaf,
  leafIn,
  MemoryMap,
  type Route,
} from "./memory-map.ts";
import type { MainProcess } from "./run-main.ts";

const { AFTER_FORK, ARENA_AT, ARENA_BYTES } = CONSTANTS;
const MOST_BYTES = 2 ** 18;

/** A cell that was written from outside a layer, or in one process's private memory. */
export interface WrittenCell extends Leaf {
  readonly root: number;
  readonly route: Route;
  readonly isAfterFork: boolean;
  /** It comes after the first of what a pointer leads to, and so may belong to something else. */
  readonly isUncertain: boolean;
}

export interface Root {
  readonly name: string;
  readonly address: number;
  readonly type: CType;
}

export class Survey {
  private readonly words = new Map<number, bigint>();

  /** `guide` is the process whose pointers are followed in looking for cells. */
  constructor(
    private readonly program: CProgram,
    private readonly session: Session,
    readonly processes: readonly MainProcess[],
    readonly guide: MainProcess,
  ) {}

  /** The memory that can be reached from these objects. */
  areasFrom(roots: readonly Root[]): Area[] {
    const map = new MemoryMap((address) => this.pointerAt(address, this.guide), "all");
    for (const { name, address, type } of roots) map.add(name, address, type, false);
    return map.areas;
  }

  /** The cells that code above this rank wrote last, and those that a child set in private memory. */
  written(areas: readonly Area[], rank: number): WrittenCell[] {
    return areas.flatMap((area) => {
      const { address, type, isOpen, root, pointers } = area;
      const length = Math.min(isOpen ? (N_PROC + 1) * type.size : type.size, MOST_BYTES);
      const shadow = this.session.read(this.session.ask("shadow", address), length);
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
    return this.isMemory(address) ? this.valueAt(address, cell.size, one) : 0n;
  }

  private valueAt(address: number, size: number, { changes }: MainProcess): bigint {
    const start = address - (address % 8);
    const [low, high] = [start, start + 8].map(
      (at) => changes.get(at) ?? this.words.getOrInsertComputed(at, () => this.session.peek(at, 8)),
    );
    return BigInt.asUintN(8 * size, (low | (high << 64n)) >> BigInt(8 * (address - start)));
  }

  private pointerAt(address: number, one: MainProcess): number {
    const target = this.isMemory(address) ? Number(this.valueAt(address, 8, one)) : 0;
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
