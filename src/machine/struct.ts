// Structs in shared memory, declared as in C: name the members, and their offsets follow.
import type { Region } from "../api.d.ts";
import { declareKind } from "./layout.ts";
import { type Machine, N_PROC } from "./machine.ts";
import { ALIGNMENT, aligned, machineFor, machineOf } from "./region.ts";

/** Something that a struct can hold: how much memory it needs, and how to view it. */
export interface Member<View> {
  readonly bytes: number;
  /** Its offset is a multiple of this. */
  readonly alignment: number;
  at(region: Region, offset: number): View;
}

/** A view of a struct: its members, and the machine on which it lies. */
export type Struct<Members, Kind extends string = string> = Readonly<Members> & {
  readonly kind: Kind;
  readonly machine: Machine;
};

export interface StructType<View> extends Member<View> {
  /** Makes a view of the struct at `offset`. It writes nothing. */
  at(region: Region, offset?: number): View;
  /** The size when the struct's `flexibleUint64` has this many words. */
  bytesWith(words: number): number;
}

type Views<Members> = {
  [Name in keyof Members]: Members[Name] extends Member<infer View> ? View : never;
};

/** By a declared struct's `at`: its size without the padding at its end. */
const unpadded = new WeakMap<object, number>();

/** `kind` is what messages call the struct. Its size is rounded up to whole cache lines. */
export function struct<const Kind extends string, Members extends Record<string, Member<unknown>>>(
  kind: Kind,
  members: Members,
): StructType<Struct<Views<Members>, Kind>> {
  let end = 0;
  const placed = Object.entries(members).map(([name, member], n, all) => {
    if (name === "kind" || name === "machine")
      throw new TypeError(`every struct has a ${name} already; give this member another name`);
    if (member.at === FLEXIBLE.at && n < all.length - 1)
      throw new TypeError(`${name} has no fixed length, so it must be the last member`);
    const start = aligned(end, member.alignment);
    // An inner struct needs no padding, so a lock shares its cache line with what it guards.
    end = start + (unpadded.get(member.at) ?? member.bytes);
    return { name, member, start };
  });

  function at(region: Region, offset = 0): Struct<Views<Members>, Kind> {
    const machine = machineFor(`a ${kind}`, region, offset, end);
    const views = placed.map(({ name, member, start }) => [
      name,
      member.at(region, offset + start),
    ]);
    return { kind, machine, ...Object.fromEntries(views) };
  }
  unpadded.set(at, end);
  return { at, alignment: 8, bytes: aligned(end), bytesWith: (words) => aligned(end + 8 * words) };
}

/** Another struct, by its `…At` function and its size. */
export function nested<View>(at: Member<View>["at"], bytes: number): Member<View> {
  return { at, bytes, alignment: 8 };
}

/** The member begins a new cache line, so that its users do not slow down those of the ones before. */
export function onNewLine<View>(member: Member<View>): Member<View> {
  return { ...member, alignment: ALIGNMENT };
}

/** `int x[length]`. Even a single one is read and written by index, as `x[0]`. */
export function int32(length = 1): Member<Int32Array> {
  const at = (region: Region, offset: number): Int32Array =>
    machineOf(region).int32(offset, length);
  return { bytes: 4 * length, alignment: 4, at };
}

/** `unsigned long x[length]`. Its values are bigints. */
export function uint64(length = 1): Member<BigUint64Array> {
  const at = (region: Region, offset: number): BigUint64Array =>
    machineOf(region).uint64(offset, length);
  return { bytes: 8 * length, alignment: 8, at };
}

/** `unsigned long x[]`, C's flexible array member. Its view runs to the region's end. */
export function flexibleUint64(): Member<BigUint64Array> {
  return FLEXIBLE;
}

const FLEXIBLE: Member<BigUint64Array> = {
  bytes: 0,
  alignment: ALIGNMENT,
  at: (region, offset) =>
    machineOf(region).uint64(offset, Math.floor((region.buffer.byteLength - offset) / 8)),
};

/** Two `int32`, in which processor n has bit `n % 32` of cell `n / 32`. A trace shows `{P0 P2}`. */
export function processorSet(): Member<Int32Array> {
  const cells = int32(N_PROC / 32);
  return { ...cells, at: (...where) => declareKind(cells.at(...where), "wait list") };
}

/** An `int32` that only counts events for `semStats`. A trace leaves it out. */
export function statistic(): Member<Int32Array> {
  const cell = int32();
  return { ...cell, at: (...where) => declareKind(cell.at(...where), "statistic") };
}
