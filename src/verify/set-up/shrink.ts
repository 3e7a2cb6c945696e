// A FIFO of 4,096 slots never fills in a model, so the explorer gets a copy with 2.

import type { CType } from "../compile/debug-info.ts";
import type { Program } from "../compile/program.ts";
import type { Sources } from "../source/folder.ts";
import { structOf } from "./conventions.ts";

const SLOTS = 2;

export interface Shrunk {
  readonly sources: Sources;
  /** Like "MYFIFO_BUFSIZ is 2". */
  readonly change: string;
}

/** Nothing, unless one macro plainly sets the size and the code knows the size in no other way. */
export function shrink(program: Program): Shrunk | undefined {
  const macros = new Map(program.macros);
  const code = program.textOf(program.reach(Object.values(program.facts.layers.fifo ?? {})));
  const namesIn = (text: string): string[] =>
    (text.match(/[A-Za-z_]\w*/g) ?? []).filter((name) => macros.has(name));
  const buffer = bufferOf(program);
  const bound =
    buffer &&
    new RegExp(`\\w[\\s*]+${buffer.name}\\s*\\[([^\\]]*[A-Z][^\\]]*)\\]\\s*[;,]`).exec(
      program.wholeText,
    )?.[1];
  let [name] = bound
    ? namesIn(bound)
    : namesIn(code).filter((one) => !buffer && /BUF|FIFO|CAPACITY/i.test(one));
  if (!name) return undefined;
  // One macro may be made from another, and the code may use both.
  const uses = [bound || "", code];
  for (let depth = 0; depth < 4 && namesIn(macros.get(name) ?? "").length === 1; depth++) {
    uses.push(macros.get(name) ?? "");
    [name] = namesIn(macros.get(name) ?? "");
  }

  const others = namesIn(code)
    .filter((one) => one !== name)
    .map((one) => macros.get(one));
  const literals = (`${code} ${others}`.match(/\b(0x[\da-f]+|\d+)/gi) ?? []).map(Number);
  const sizes = [buffer?.slots ?? 0, Number(macros.get(name)?.replace(/[()UL]/gi, ""))].filter(
    (size) => size > SLOTS + 1,
  );
  if (sizes.some((size) => literals.includes(size) || literals.includes(size - 1)))
    return undefined;

  const all = [...uses, ...others].join(" ");
  let value = SLOTS;
  if (new RegExp(`\\b${name}\\W*/\\s*\\(?(sizeof|8\\b)`).test(all)) value = 8 * SLOTS;
  if (new RegExp(`<<\\W*${name}\\b`).test(all)) value = Math.log2(SLOTS);
  const definition = new RegExp(`^([ \\t]*#[ \\t]*define[ \\t]+${name})\\b.*?(?=/[*/]|$)`, "gm");
  const texts = [...program.facts.sources].map(
    ([path, text]) => [path, text.replace(definition, `$1 ${value} `)] as const,
  );
  return { sources: new Map(texts), change: `${name} is ${value}` };
}

/** Whether the buffer has got small, and no array of another length has changed with it. */
export function hasShrunk(before: Program, after: Program): boolean {
  const [was, now] = [before, after].map((program) => arraysIn(structOf(program, "fifo")));
  const changed = now.filter(({ slots }, n) => slots !== was[n]?.slots);
  const buffer = bufferOf(before);
  return buffer
    ? changed.length === 1 && changed[0].name === buffer.name && changed[0].slots <= SLOTS + 1
    : changed.length === 0;
}

interface CArray {
  readonly name: string;
  readonly slots: number;
  readonly slotBytes: number;
}

/** The longest array among the FIFO's own members; one of 64-bit words if there is any. */
export function bufferOf(program: Program): CArray | undefined {
  const fifo = structOf(program, "fifo");
  const own = arraysIn(fifo).filter(({ name }) =>
    fifo.members?.some((member) => member.name === name),
  );
  const rank = ({ slots, slotBytes }: CArray): number => slots + (slotBytes === 8 ? 1e9 : 0);
  const pointsToWords = fifo.members?.some(
    ({ type }) => type.kind === "pointer" && type.of?.kind === "scalar" && type.of.size === 8,
  );
  return own
    .filter(({ slotBytes }) => slotBytes === 8 || !pointsToWords)
    .sort((a, b) => rank(b) - rank(a))[0];
}

function arraysIn({ members = [] }: CType): CArray[] {
  return members.flatMap(({ name, type }) => {
    if (type.kind !== "array" || !type.of?.size) return arraysIn(type);
    return [{ name, slots: type.size / type.of.size, slotBytes: type.of.size }];
  });
}
