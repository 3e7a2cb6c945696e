// The course supplies test-and-set in assembly, often for another CPU than this one. The runtime's
// takes its place, provided that the assembly is one function with an atomic instruction in it.
import { Inconclusive } from "../result.ts";
import type { HandIn } from "../source/hand-in.ts";
import { withoutSpares } from "../source/paths.ts";

/** Anything longer is a compiler's output, and no test-and-set. */
const MOST_ASSEMBLY_BYTES = 5000;
const ATOMIC_INSTRUCTION =
  /(^|[\s;:])(xchg\w?|lock|swp\w*|lda?xr\w?|ldrex\w?|ldstub|cas\w*)(?=[\s;/])/i;

export function isAtomic(assembly: string): boolean {
  return ATOMIC_INSTRUCTION.test(assembly);
}

/** The usual names, which get the runtime's even where the assembly is missing. */
export function isUsualTas(name: string): boolean {
  return /^_*tas_?\d*$/i.test(name);
}

/** Which of the names that the solution needs are test-and-set. Throws if one is plainly not atomic. */
export function tasAmong(needed: readonly string[], others: HandIn["others"]): string[] {
  const files = withoutSpares(
    [...others].flatMap(([path, text]) => {
      if (!/\.s$/i.test(path) || !text || text.length > MOST_ASSEMBLY_BYTES) return [];
      const code = text.replace(/\/\*[\s\S]*?\*\/|(\/\/|#(?![\d-])).*/g, "");
      const names = new Set([...code.matchAll(/\.globa?l\s+_?(\w+)/g)].map(([, name]) => name));
      return { path, code, names };
    }),
  );
  return needed.filter((name) => {
    const homes = files.filter(({ names }) => names.has(name.replace(/^_/, "")));
    const isSound = homes.some(({ code, names }) => names.size === 1 && isAtomic(code));
    const whole = homes.find(({ code }) => /\bret/.test(code) && !isAtomic(code));
    if (!isUsualTas(name) || isSound || !whole)
      return isUsualTas(name) || (isSound && homes.some(({ path }) => /tas/i.test(path)));
    throw new Inconclusive(
      "not-simulated",
      `${name} in ${whole.path} has no atomic instruction, and assembly cannot be simulated. Use the course's file.`,
    );
  });
}
