// Which field lies at which address, going by the types.
import { N_PROC } from "../../machine/machine.ts";
import type { CType } from "../compile/debug-info.ts";
import { CONSTANTS } from "../runtime/protocol.ts";

const { ARENA_AT, ARENA_BYTES, SLACK } = CONSTANTS;

/**
 * The way to a cell from the start of a struct or a variable: the offset of each pointer to follow,
 * and then that of the cell. It holds for any struct of the type, and in any process.
 */
export type Route = readonly number[];

/** A scalar or a pointer, or a byte of which nothing is known. */
export interface Leaf {
  readonly address: number;
  readonly size: number;
  /** Like "sem.sleeper[2]". */
  readonly name: string;
  readonly type?: CType;
  /** Of the innermost array that it is part of. The length is infinite behind a pointer. */
  readonly array?: { readonly index: number; readonly length: number; readonly stride: number };
  /** How many members lead to it: 1 for `fifo.buf[0]`, and 2 for `fifo.room.count`. */
  readonly nesting?: number;
  /** It is inside a type of libc's, such as a signal set. */
  readonly isOpaque?: boolean;
  /** It lies after the end of its struct. */
  readonly isBeyond?: boolean;
}

/** An object, or what a pointer in one leads to. */
export interface Area {
  readonly name: string;
  readonly address: number;
  readonly type: CType;
  /** There may be more of the type after the first. */
  readonly isOpen: boolean;
  /** The object that it was reached from, and the pointers on the way. */
  readonly root: number;
  readonly pointers: Route;
}

const MOST_AREAS = 500;

export function isShared(address: number): boolean {
  return address >= ARENA_AT && address < ARENA_AT + ARENA_BYTES;
}

export function follow(root: number, route: Route, pointerAt: (address: number) => number): number {
  return route.slice(1).reduce((at, offset) => pointerAt(at) + offset, root + route[0]);
}

export class MemoryMap {
  readonly areas: Area[] = [];

  /** The pointers in shared memory that lead to private memory, and how far that may reach. */
  readonly unshared: { name: string; address: number; size: number }[] = [];

  /** `pointerAt` gives 0 for a pointer that leads nowhere. */
  constructor(
    private readonly pointerAt: (address: number) => number,
    private readonly follows: "all" | "shared",
  ) {}

  /** Adds an object, and all that it points to. */
  add(name: string, address: number, type: CType, isOpen: boolean): void {
    this.addArea({ name, address, type, isOpen, root: address, pointers: [] });
  }

  leafAt(address: number): Leaf {
    let area: Area | undefined;
    for (const one of this.areas) {
      const isNear = one.address <= address && address - one.address < one.type.size + SLACK;
      if (isNear && (!area || one.address > area.address)) area = one;
    }
    if (!area?.type.size) return { address, size: 1, name: `byte ${address % SLACK}` };
    return leafIn(area, address);
  }

  private addArea(area: Area): void {
    const { address, type, name } = area;
    const isKnown = this.areas.some(
      (other) => address >= other.address && address < other.address + other.type.size,
    );
    if (isKnown || this.areas.length === MOST_AREAS) return;
    this.areas.push({ ...area, isOpen: area.isOpen || type.members?.at(-1)?.type.size === 0 });
    this.followPointers(area, name, address, type);
  }

  private followPointers(area: Area, path: string, address: number, type: CType): void {
    const { kind, of, members = [], size } = type;
    for (const member of members)
      this.followPointers(area, join(path, member.name), address + member.offset, member.type);
    if (kind === "array" && of?.size && of.kind !== "scalar") {
      for (let n = 0; n < Math.min(size / of.size, N_PROC); n++)
        this.followPointers(area, `${path}[${n}]`, address + n * of.size, of);
    }
    const target = kind === "pointer" && of?.size ? this.pointerAt(address) : 0;
    if (!of || !target) return;
    if (this.follows === "shared" && !isShared(target)) {
      if (isShared(address))
        this.unshared.push({ name: path, address: target, size: N_PROC * of.size });
      return;
    }
    const pointers = [...area.pointers, address - area.address];
    this.addArea({ ...area, name: path, address: target, type: of, isOpen: true, pointers });
  }
}

export function leafIn(
  { name, address: start, type, isOpen, pointers }: Area,
  address: number,
): Leaf {
  const whole = { name, address: start, size: 0, nesting: pointers.length };
  const offset = address - start;
  if (offset < type.size) return descend(whole, type, address);
  if (!isOpen || type.members?.at(-1)?.type.size === 0)
    return { address, size: 1, name: `${name} + ${offset}`, isBeyond: !isOpen };
  const array: CType = { kind: "array", size: Infinity, names: [], of: type };
  return descend(whole, array, address);
}

/** `outer` has the name and the address of an object of that type. */
function descend(outer: Leaf, type: CType, address: number): Leaf {
  const offset = address - outer.address;
  if (type.kind === "array" && type.of?.size) {
    const stride = type.of.size;
    const array = { index: Math.floor(offset / stride), length: type.size / stride, stride };
    const [name, at] = [`${outer.name}[${array.index}]`, outer.address + array.index * stride];
    return descend({ ...outer, name, address: at, array }, type.of, address);
  }
  if (type.kind !== "struct" && type.size > 0 && type.size <= 8)
    return { ...outer, size: type.size, type };
  const member = type.members?.find(
    (one) => offset >= one.offset && offset < one.offset + one.type.size,
  );
  if (!member) return { address, size: 1, name: `${outer.name} + ${offset}` }; // padding
  const [name, at] = [join(outer.name, member.name), outer.address + member.offset];
  const [nesting, isOpaque] = [
    (outer.nesting ?? 0) + 1,
    outer.isOpaque || member.name.startsWith("__"),
  ];
  return descend({ ...outer, name, address: at, nesting, isOpaque }, member.type, address);
}

function join(path: string, member: string): string {
  return path && member ? `${path}.${member}` : path + member;
}
