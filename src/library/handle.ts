import type { Region } from "../api.d.ts";
import { show } from "../machine/check.ts";
import type { Machine } from "../machine/machine.ts";
import { ALIGNMENT, machineFor, machineOf } from "../machine/region.ts";

/** What the package gives its user for a struct of src/sync/. */
export interface Handle<Kind, Struct> {
  readonly kind: Kind;
  readonly machine: Machine;
  readonly struct: Struct;
}

/** The region's machine, once it is sure that a user's struct of `bytes` may lie at `offset`. */
export function checkPlace(what: string, region: Region, offset: number, bytes: number): Machine {
  machineOf(region);
  if (!Number.isInteger(offset) || offset < 0 || offset % ALIGNMENT !== 0) {
    throw new RangeError(`offset must be 0 or a multiple of ${ALIGNMENT}; got ${show(offset)}`);
  }
  return machineFor(what, region, offset, bytes);
}
