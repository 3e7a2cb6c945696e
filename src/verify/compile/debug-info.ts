// What the compiler has recorded of a program: its types, functions, variables and lines.
import { normalize, relative } from "node:path";
import type { Site } from "../../explore/sim/subject.ts";

export interface CType {
  kind: "void" | "scalar" | "pointer" | "array" | "struct";
  size: number;
  /** The names it goes by, typedefs first. */
  names: string[];
  isSigned?: boolean;
  /** What it points to, or is an array of. */
  of?: CType;
  members?: { name: string; offset: number; type: CType; isBits: boolean }[];
}

export interface CFunction {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly parameters: readonly { name: string; type: CType }[];
  readonly returns: CType;
}

export interface CVariable {
  readonly name: string;
  /** The linker's name for it, which differs for a function's own static. */
  readonly symbol: string;
  readonly address: number;
  readonly type: CType;
  readonly isStatic: boolean;
  /** The file that was being compiled. */
  readonly unit: string;
}

export interface Line extends Site {
  readonly address: number;
}

export interface DebugInfo {
  readonly functions: readonly CFunction[];
  readonly variables: readonly CVariable[];
  /** The address of each name that the linker knows. */
  readonly symbols: ReadonlyMap<string, number>;
}

interface DebugEntry {
  readonly tag: string;
  readonly attributes: Record<string, string>;
  readonly unit: DebugEntry | undefined;
  readonly children: DebugEntry[];
}

export const READELF_PROGRAM = ["readelf", "-W", "-s", "--debug-dump=info"];
/** In a linked program, each of the solution's names that is not static begins with this. */
export const OWN_PREFIX = "own_";

/** From what READELF_PROGRAM prints. */
export function readDebugInfo(listing: string): DebugInfo {
  const [symbols, locals] = [new Map<string, number>(), new Map<number, string>()];
  const table = listing.matchAll(/^ *\d+: (\w+) +\w+ (\w+) +(\w+) +\w+ +(?:\d+|ABS) (\S+)$/gm);
  for (const [, address, type, binding, name] of table) {
    if (binding !== "LOCAL") symbols.set(name, Number.parseInt(address, 16));
    else if (type === "OBJECT") locals.set(Number.parseInt(address, 16), name);
  }
  const entries = readEntries(listing);
  const typeOf = typeReader(entries);
  const [functions, variables] = [[] as CFunction[], [] as CVariable[]];
  for (const entry of entries.values()) {
    const declared = entries.get(reference(entry.attributes.specification)) ?? entry;
    const { name, external } = declared.attributes;
    const { low_pc, high_pc, location = "" } = entry.attributes;
    if (entry.tag === "subprogram" && Number(low_pc) > 0) {
      const formals = entry.children.filter(({ tag }) => tag === "formal_parameter");
      const parameters = formals.map((formal) => ({
        name: formal.attributes.name ?? "",
        type: typeOf(formal),
      }));
      const start = Number(low_pc);
      functions.push({
        name,
        start,
        end: start + Number(high_pc),
        parameters,
        returns: typeOf(entry),
      });
    }
    const [, address] = /DW_OP_addr: (\w+)/.exec(location) ?? [];
    if (entry.tag === "variable" && address && name) {
      const type = typeOf(entry.attributes.type ? entry : declared);
      const at = Number.parseInt(address, 16);
      const symbol = external ? name : (locals.get(at) ?? name);
      const unit = normalize(entry.unit?.attributes.name ?? "");
      variables.push({ name, symbol, address: at, type, isStatic: !external, unit });
    }
  }
  return { functions, variables, symbols };
}

function readEntries(listing: string): Map<number, DebugEntry> {
  const entries = new Map<number, DebugEntry>();
  const open: DebugEntry[] = [];
  let last: DebugEntry | undefined;
  for (const line of listing.split("\n")) {
    const [, depth, offset, tag] = /^ <(\d+)><(\w+)>: .*\(DW_TAG_(\w+)\)/.exec(line) ?? [];
    if (tag) {
      last = { tag, attributes: {}, unit: open[0], children: [] };
      open[Number(depth)] = last;
      open[Number(depth) - 1]?.children.push(last);
      entries.set(Number.parseInt(offset, 16), last);
    }
    // Before the value stand its form, and for a string where it is kept.
    const [, name, value] =
      /^ +<\w+> +DW_AT_(\w+) *: (?:\(\w+\) )?(?:\([^)]*offset[^)]*\): )?(.*)/.exec(line) ?? [];
    if (name && last) last.attributes[name] = value.trim();
  }
  return entries;
}

function reference(value = ""): number {
  return Number(/^<(\w+)>/.exec(value)?.[1]);
}

/** The function returned gives the type of whatever has one. */
function typeReader(entries: ReadonlyMap<number, DebugEntry>): (owner: DebugEntry) => CType {
  const types = new Map<DebugEntry, CType>();

  function typeOf(owner: DebugEntry): CType {
    const entry = entries.get(reference(owner.attributes.type));
    if (!entry) return { kind: "void", size: 0, names: [] };
    const known = types.get(entry);
    if (known) return known;
    const { name, byte_size = "0", encoding = "" } = entry.attributes;
    // Entered first and filled in afterwards, since a struct may point to itself.
    const type: CType = { kind: "scalar", size: Number(byte_size), names: name ? [name] : [] };
    types.set(entry, type);
    if (entry.tag === "pointer_type")
      return Object.assign(type, { kind: "pointer", size: 8, of: typeOf(entry) });
    if (entry.tag === "array_type")
      return Object.assign(type, arrayOf(typeOf(entry), entry.children));
    if (entry.tag === "structure_type" || entry.tag === "union_type") {
      Object.assign(type, { kind: "struct", members: [] });
      for (const member of entry.children.filter(({ tag }) => tag === "member")) {
        const { name = "", data_member_location = "0", bit_size } = member.attributes;
        type.members?.push({
          name,
          offset: Number(data_member_location),
          type: typeOf(member),
          isBits: Boolean(bit_size),
        });
      }
      return type;
    }
    if (type.size > 0) return Object.assign(type, { isSigned: !/unsigned|boolean/.test(encoding) });
    const base = typeOf(entry); // a typedef or a qualifier
    return Object.assign(type, base, { names: [...type.names, ...base.names] });
  }
  return typeOf;
}

function arrayOf(element: CType, ranges: readonly DebugEntry[]): CType {
  return ranges.reduceRight((of, { attributes: { count, upper_bound } }): CType => {
    const length = Number(count) || Number(upper_bound) + 1 || 0;
    return { kind: "array", size: length * of.size, names: [], of };
  }, element);
}

/** From what `objdump -dl` prints, where each line's place stands above its first instruction. */
export function readLines(listing: string, root: string): Line[] {
  const places = listing.matchAll(/^(\/.*):(\d+)(?: \(.*\))?\n *(\w+):/gm);
  return [...places].flatMap(([, path, line, address]) => {
    const file = relative(root, path);
    return file.startsWith("../")
      ? []
      : { address: Number(`0x${address}`), file, line: Number(line) };
  });
}
