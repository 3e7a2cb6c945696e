// The variables and members that a solution's operations use.
import { N_PROC } from "../../machine/machine.ts";
import type { CType } from "../compile/debug-info.ts";
import type { Program } from "../compile/program.ts";
import type { LayerName } from "../source/names.ts";
import { structOf } from "./conventions.ts";
import type { Member } from "./memory-map.ts";

export interface Variable extends Member {
  readonly isStatic: boolean;
}

const INT: CType = { kind: "scalar", size: 4, names: ["int"], isSigned: true };

/** The type of a variable that no file defines is read from its `extern`. */
export function variablesOf(program: Program, used: ReadonlySet<string>): Variable[] {
  const { variables, missing, called, symbols } = program.facts;
  // A function's own static goes by "name.1" with gcc, and by "function.name" with clang.
  const names = new Set([...used].flatMap((name) => name.split(".")));
  const declared = missing
    .filter((name) => !called.has(name))
    .map((name) => {
      const [, star, bracket] =
        new RegExp(`extern[^;]*?(\\*?)\\s*\\b${name}\\b\\s*(\\[?)`).exec(program.wholeText) ?? [];
      let type = INT;
      if (star) type = { kind: "pointer", size: 8, names: [], of: INT };
      else if (bracket) type = { kind: "array", size: 4 * N_PROC, names: [], of: INT };
      return { name, address: symbols.get(name) ?? 0, type, isStatic: false };
    });
  const all = [...variables, ...declared].filter(({ name }) => names.has(name));
  return all.filter(({ address }, n) => all.findIndex((other) => other.address === address) === n);
}

export function memberNames(program: Program): Set<string> {
  const types = new Set(
    (Object.keys(program.facts.layers) as LayerName[]).map((layer) => structOf(program, layer)),
  );
  for (const { of, members = [] } of types)
    for (const type of [...members.map((member) => member.type), ...(of ? [of] : [])])
      types.add(type);
  return new Set(
    [...types].flatMap(({ members = [] }) => members.map(({ name }) => name).filter(Boolean)),
  );
}
