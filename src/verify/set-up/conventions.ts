// How a solution's operations are called, and which of them the harness can call.

import type { CFunction, CType } from "../compile/debug-info.ts";
import type { Program } from "../compile/program.ts";
import { ADAPTER, Inconclusive, TRY_ADAPTER } from "../result.ts";
import { FIRST_PID } from "../runtime/session.ts";
import {
  LAYERS,
  type LayerName,
  type OperationName,
  operationsOf,
  usualName,
} from "../source/names.ts";

/** What an operation may call besides the runtime's own: none of it touches shared memory. */
const HARMLESS =
  /^(v?f?printf|dprintf|v?sn?printf|f?puts|f?putc|putchar|f?write|fflush|perror|strerror|strlen|stdout|stderr|__errno_location|__assert_fail|abort|l?abs|ffsl?l?|__\w+di2|srand|time|clock|pow|_GLOBAL_OFFSET_TABLE_)$/;
const ASSEMBLY = /\b(__)?asm(__)?\b[^;]*:[^;]*[=+(][^;]*\)/;
/** These take a count or a word. */
const TAKES_VALUE = new Set(["sem init", "fifo write"]);

/** The pointers in order; then the value; and for any other number, the processor's or its pid. */
export function argumentsFor(
  { parameters }: CFunction,
  pointers: readonly number[],
  procnum: number,
  value?: number | bigint,
): (number | bigint)[] {
  const valueAt = value === undefined ? -1 : valueIndex({ parameters });
  const left = [...pointers];
  return parameters.map(({ name, type }, n) => {
    if (type.kind === "pointer") return left.shift() ?? 0;
    if (n === valueAt) return value as number | bigint;
    return type.names.includes("pid_t") || /^(my_?)?pid$/i.test(name)
      ? FIRST_PID + procnum
      : procnum;
  });
}

export function valueIndex({ parameters }: Pick<CFunction, "parameters">): number {
  const numbers = parameters.filter(({ type }) => type.kind === "scalar");
  const likely =
    numbers.find(({ type }) => type.size === 8) ??
    numbers.find(({ name }) => !/proc|id$/i.test(name));
  return parameters.indexOf(likely ?? numbers[0]);
}

/** The type of a layer's struct. */
export function structOf(program: Program, layer: LayerName): CType {
  const fn = operationsOf(layer)
    .map((operation) => program.operation(layer, operation))
    .find(Boolean);
  return (
    fn?.parameters.find(({ type }) => type.kind === "pointer")?.type.of ?? {
      kind: "void",
      size: 0,
      names: [],
    }
  );
}

/** Why a layer cannot be checked, if it cannot. */
export function obstacleTo(program: Program, layer: LayerName): Inconclusive | undefined {
  const names = operationsOf(layer).map((operation) => program.facts.layers[layer]?.[operation]);
  const home = program.home(names.find(Boolean));
  for (const operation of operationsOf(layer)) {
    const fn = program.operation(layer, operation);
    if (!fn && layer === "lock" && operation === "init") continue;
    if (!fn)
      return new Inconclusive(
        `The ${LAYERS[layer].title} has no ${usualName(layer, operation)}. Write it; or, if it has another name, use an adapter file, ${ADAPTER}.`,
        home,
      );
    if (!fits(fn, layer, operation)) {
      return new Inconclusive(
        `${fn.name} does not have the assignment's parameters. ${TRY_ADAPTER}`,
        program.home(fn.name),
      );
    }
  }
  if (layer === "cv" && !program.facts.layers.lock)
    return new Inconclusive(`There is no spin_lock to go with cv_wait. ${TRY_ADAPTER}`, home);
  if (hasBitFields(structOf(program, layer)))
    return new Inconclusive(
      "Bit-fields in shared memory are not simulated. Use plain members.",
      home,
    );

  const { foreign, missing, called, uses } = program.facts;
  const working = program.reach(names.filter((name) => name !== program.facts.layers[layer]?.init));
  const callerOf = (callee: string): string | undefined =>
    [...program.reach(names)].find((name) => uses.get(name)?.includes(callee));
  for (const name of [...program.reach(names)].filter((name) => called.has(name))) {
    const site = program.home(callerOf(name));
    if (missing.includes(name) && !name.startsWith("__"))
      return new Inconclusive(
        `${callerOf(name)} calls ${name}, which no file defines. Add the file that does.`,
        site,
      );
    const isBeyond = working.has(name)
      ? !HARMLESS.test(name)
      : /^(shmat|semget|sem_|pthread_|__tsan_)/.test(name);
    if (isBeyond && foreign.includes(name)) {
      const call = name.replace(/^__tsan_atomic\d+_/, "the atomic built-in ");
      return new Inconclusive(
        `${callerOf(name)} calls ${call}, which cannot be simulated. Build on tas and SIGUSR1 alone.`,
        site,
      );
    }
  }
  const assembler = [...working].find(
    (name) => (name !== "tas" || isStaticTas(program)) && ASSEMBLY.test(program.textOf([name])),
  );
  return assembler
    ? new Inconclusive(
        `${assembler} has inline assembly, which cannot be simulated. Call an external tas instead.`,
        program.home(assembler),
      )
    : undefined;
}

/** The runtime's `tas` replaces the solution's, unless that is static. */
function isStaticTas(program: Program): boolean {
  return /\bstatic\b[^;(){}]*\btas\s*\(/.test(program.wholeText);
}

function fits(
  { parameters, returns }: CFunction,
  layer: LayerName,
  operation: OperationName,
): boolean {
  const count = (kind: CType["kind"]): number =>
    parameters.filter(({ type }) => type.kind === kind).length;
  const pointers = operation === "sleep" ? 2 : 1;
  const isIndirect = parameters.some(({ type }) => type.of?.kind === "pointer");
  const hasResult = (operation !== "read" && operation !== "try") || returns.kind === "scalar";
  const hasValue = !TAKES_VALUE.has(`${layer} ${operation}`) || count("scalar") > 0;
  const isPlain =
    count("pointer") === pointers &&
    count("scalar") === parameters.length - pointers &&
    parameters.length <= 4;
  return (
    isPlain &&
    !isIndirect &&
    hasResult &&
    hasValue &&
    returns.kind !== "pointer" &&
    returns.kind !== "struct"
  );
}

function hasBitFields(type: CType): boolean {
  if (type.kind === "array") return hasBitFields(type.of as CType);
  return type.members?.some((member) => member.isBits || hasBitFields(member.type)) ?? false;
}
