// Which field lies at which address, going by the types.
import type { CType } from "../compile/debug-info.ts";

/** A scalar or a pointer, or a few bytes of which nothing is known. */
export interface Leaf {
  readonly address: number;
  readonly size: number;
  /** Like "sem.sleeper[2]". */
  readonly name: string;
  readonly type?: CType;
  /** It lies after the end of this struct. */
  readonly beyond?: string;
}

/** A member of a struct, or a variable. */
export interface Member {
  readonly name: string;
  readonly address: number;
  readonly type: CType;
}

interface Region extends Member {
  /** There may be more of the type after the first. */
  readonly isOpen: boolean;
}

const MOST_ELEMENTS = 64;
/** runtime.h has the shared arena here, and set-up.c leaves this much between mappings. */
const [ARENA, ARENA_END, SLACK] = [0x20_0000_0000, 0x20_2000_0000, 2 ** 18];

export function isShared(address: number): boolean {
  return address >= ARENA && address < ARENA_END;
}

export class MemoryMap {
  /** Every member that is no struct, in all that has been added. */
  readonly members: Member[] = [];
  private readonly regions: Region[] = [];

  constructor(private readonly peek: (address: number) => number) {}

  /** Adds an object, and the shared memory that it points to. */
  add(name: string, address: number, type: CType, isOpen: boolean): void {
    if (
      this.regions.some(
        (region) => address >= region.address && address < region.address + region.type.size,
      )
    )
      return;
    this.regions.push({
      name,
      address,
      type,
      isOpen: isOpen || type.members?.at(-1)?.type.size === 0,
    });
    this.visit(name, name, address, type);
  }

  leafAt(address: number): Leaf {
    const before = this.regions.filter(
      (region) => region.address <= address && address - region.address < region.type.size + SLACK,
    );
    const [region] = before.sort((a, b) => b.address - a.address);
    if (!region || region.type.size === 0) return untyped(address, `byte ${address % SLACK}`);
    const { name, type, isOpen } = region;
    const offset = address - region.address;
    if (offset < type.size) return descend(name, region.address, type, address);
    if (isOpen && type.kind !== "struct")
      return descend(
        name,
        region.address,
        { kind: "array", size: 0, names: [], of: type },
        address,
      );
    return { ...untyped(address, `${name} + ${offset}`), beyond: isOpen ? undefined : name };
  }

  private visit(path: string, name: string, address: number, type: CType): void {
    const { kind, of, members = [], size } = type;
    for (const member of members)
      this.visit(join(path, member.name), member.name, address + member.offset, member.type);
    if (kind === "array" && of?.kind === "struct" && of.size > 0) {
      for (let n = 0; n < Math.min(size / of.size, MOST_ELEMENTS); n++)
        this.visit(`${path}[${n}]`, name, address + n * of.size, of);
    } else if (kind !== "struct") {
      this.members.push({ name, address, type });
    }
    const target = kind === "pointer" ? this.peek(address) : 0;
    if (of && isShared(target)) this.add(path, target, of, true);
  }
}

function descend(name: string, start: number, type: CType, address: number): Leaf {
  const offset = address - start;
  if (type.kind === "array" && type.of?.size) {
    const index = Math.floor(offset / type.of.size);
    return descend(`${name}[${index}]`, start + index * type.of.size, type.of, address);
  }
  if (type.kind !== "struct" && type.size <= 8)
    return { address: start, size: type.size, name, type };
  const member = type.members?.find(
    (one) => offset >= one.offset && offset < one.offset + one.type.size,
  );
  if (member) return descend(join(name, member.name), start + member.offset, member.type, address);
  return { address, size: 1, name: `${name} + ${offset}` }; // padding
}

function untyped(address: number, name: string): Leaf {
  return { address, size: 1, name };
}

function join(path: string, member: string): string {
  return path && member ? `${path}.${member}` : path + member;
}
