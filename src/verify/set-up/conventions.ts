// Which of a solution's operations the harness can call.
import type { CFunction, CType } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import { ADAPTER, Inconclusive, TRY_ADAPTER } from "../result.ts";
import { LAYERS, type LayerName, operationsOf, usualName, workOf } from "../source/names.ts";

const VOID: CType = { kind: "void", size: 0, names: [] };

/** Whether the function of this name is an operation that takes a count or a word. */
export function takesValue({ operations }: CProgram, name: string): boolean {
  const { layer, operation } = operations.get(name) ?? {};
  return operation === "write" || (layer === "sem" && operation === "init");
}

export function hasResult({ operations }: CProgram, name: string): boolean {
  const { operation } = operations.get(name) ?? {};
  return operation === "read" || operation === "try";
}

export function isPointer({ type }: { type?: CType }): boolean {
  return type?.kind === "pointer";
}

/** The address of the struct, among the arguments of a call. */
export function structAmong({ parameters }: CFunction, args: readonly bigint[]): number {
  return Number(args[parameters.findIndex(isPointer)]);
}

/** The type of a layer's struct. */
export function structOf(program: CProgram, layer: LayerName): CType {
  const fn = program.function(program.namesOf(layer)[0]);
  return fn?.parameters.find(isPointer)?.type.of ?? VOID;
}

/** A type, and those of all its members and elements. Pointers are not followed. */
export function typesIn(type: CType): CType[] {
  const parts = type.kind === "array" ? [type.of as CType] : type.members?.map((one) => one.type);
  return [type, ...(parts?.flatMap(typesIn) ?? [])];
}

/** Why a layer cannot be checked, if it cannot. An unknown call shows only when it is made. */
export function obstacleTo(program: CProgram, layer: LayerName): Inconclusive | undefined {
  const { layers, forSetUp, uses, assembly } = program.facts;
  const home = program.home(program.namesOf(layer)[0]);
  for (const operation of operationsOf(layer)) {
    const fn = program.operation(layer, operation);
    if (!fn && layer === "lock" && operation === "init") continue;
    if (!fn) {
      const message = `The ${LAYERS[layer].title} has no ${usualName(layer, operation)}. Write it; or, if it has another name, use an adapter file, ${ADAPTER}.`;
      return new Inconclusive("not-defined", message, home);
    }
    if (!fits(program, fn, operation === "sleep" ? 2 : 1)) {
      const message = `${fn.name} does not have the assignment's parameters. ${TRY_ADAPTER}`;
      return new Inconclusive("other-names", message, program.home(fn.name));
    }
  }
  if (layer === "cv" && !layers.lock) {
    const message = `There is no spin_lock to go with cv_wait. ${TRY_ADAPTER}`;
    return new Inconclusive("not-defined", message, home);
  }
  const members = typesIn(structOf(program, layer)).flatMap((type) => type.members ?? []);
  if (members.some(({ isBits }) => isBits)) {
    const message = "Bit-fields in shared memory are not simulated. Use plain members.";
    return new Inconclusive("not-simulated", message, home);
  }

  for (const name of program.reach(program.functionsFor(workOf(layer)))) {
    const call = uses.get(name)?.find((used) => forSetUp.includes(used));
    const what = call ? `calls ${call}` : assembly.has(name) && "has inline assembly";
    if (!what) continue;
    const message = `${name} ${what}, which cannot be simulated in an operation. Build on tas and SIGUSR1 alone.`;
    return new Inconclusive("not-simulated", message, program.home(name));
  }
}

function fits(
  program: CProgram,
  { name, parameters, returns }: CFunction,
  pointers: number,
): boolean {
  const count = (kind: CType["kind"]): number =>
    parameters.filter(({ type }) => type.kind === kind).length;
  const isIndirect = parameters.some(({ type }) => type.of?.kind === "pointer");
  const returnsResult = !hasResult(program, name) || returns.kind === "scalar";
  const hasValue = !takesValue(program, name) || count("scalar") > 0;
  const isPlain =
    count("pointer") === pointers &&
    count("scalar") === parameters.length - pointers &&
    parameters.length <= 4;
  const returnsPlainly = returns.kind !== "pointer" && returns.kind !== "struct";
  return isPlain && !isIndirect && returnsResult && hasValue && returnsPlainly;
}
