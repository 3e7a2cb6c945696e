// C's accesses as the explorer's steps. A cell is a field of the struct, so an access may cover
// several cells, or part of one: a lock may be set as a char and cleared as an int.
import type { SimMachine } from "../../explore/sim/sim-machine.ts";
import type { Value } from "../../explore/sim/step.ts";
import { Undecided } from "../../explore/sim/subject.ts";
import type { Leaf, MemoryMap } from "../set-up/memory-map.ts";

/** The part of an access that falls in one cell. All three numbers count bits. */
export interface CellPart {
  readonly leaf: Leaf;
  readonly bits: number;
  readonly inCell: bigint;
  readonly inAccess: bigint;
}

export function partsOf(map: MemoryMap, address: number, size: number): CellPart[] {
  const parts: CellPart[] = [];
  for (let at = address; at < address + size; ) {
    const leaf = map.leafAt(at);
    const end = Math.min(leaf.address + leaf.size, address + size);
    parts.push({
      leaf,
      bits: 8 * (end - at),
      inCell: BigInt(8 * (at - leaf.address)),
      inAccess: BigInt(8 * (at - address)),
    });
    at = end;
  }
  return parts;
}

/** Bytes as the explorer keeps them: a bigint in a cell of 8, and otherwise a 32-bit number. */
export function cellValue(bytes: bigint, size: number): Value {
  return size === 8 ? BigInt.asUintN(64, bytes) : Number(BigInt.asUintN(8 * size, bytes)) | 0;
}

/** Takes the steps of one access, and returns what it read. Only `compare` has an `expected` value. */
export function access(
  machine: SimMachine,
  kind: "load" | "store" | "exchange" | "compare",
  parts: readonly CellPart[],
  value = 0n,
  expected = 0n,
): Value {
  const { address, size, name } = parts[0].leaf;
  if (parts.length === 1 && parts[0].bits === 8 * size) {
    const old = machine.step(kind, address, cellValue(value, size), cellValue(expected, size));
    return typeof old === "number" ? old >>> 0 : old;
  }
  if (kind === "compare")
    throw new Undecided(`it updates part of ${name} atomically, which is not simulated`);
  let result = 0n;
  for (const { leaf, bits, inCell, inAccess } of parts) {
    const part = cellValue(BigInt.asUintN(bits, value >> inAccess) << inCell, leaf.size);
    const keep = cellValue(~(BigInt.asUintN(bits, -1n) << inCell), leaf.size);
    const old =
      kind === "load"
        ? machine.step(kind, leaf.address)
        : machine.step(kind, leaf.address, part, keep);
    result |= BigInt.asUintN(bits, BigInt(old) >> inCell) << inAccess;
  }
  return result;
}
