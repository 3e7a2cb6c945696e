// gcc puts no hook on a struct that a call takes or returns by value, so `s->waiter = me()` would
// write shared memory unseen. Such a struct is made to pass through a local variable instead.
import { closingBracket, codeOf } from "../../base/code.ts";
import type { CFunction } from "./debug-info.ts";

const [OPEN, CLOSE] = ["({ __auto_type semlab_copy = (", "); semlab_copy; })"];

export function takesStructByValue({ parameters, returns }: CFunction): boolean {
  return [returns, ...parameters.map(({ type }) => type)].some(({ kind }) => kind === "struct");
}

/** `text` is preprocessed C. Nothing is taken out of it, and no line is added. */
export function copyThroughLocals(text: string, functions: readonly CFunction[]): string {
  const code = codeOf(text);
  const insertions: [at: number, text: string][] = [];
  let depth = 0;
  for (const { 0: token, 1: name, index } of code.matchAll(/[{}]|(?<![\w.]|->)(\w+)\s*\(/g)) {
    depth += Number(token === "{") - Number(token === "}");
    const fn = depth > 0 ? functions.find((one) => one.name === name) : undefined;
    let start = index + token.length;
    // What is called through a pointer is not known, so any result that is assigned is copied.
    const isAssigned =
      depth > 0 &&
      name &&
      !/^(sizeof$|_)/.test(name) &&
      /[^=!<>]=\s*$/.test(code.slice(Math.max(index - 80, 0), index));
    if (!fn && !isAssigned) continue;
    const end = closingBracket(code, start - 1);
    if (!fn || fn.returns.kind === "struct") insertions.push([index, OPEN], [end + 1, CLOSE]);
    for (const { type } of fn?.parameters ?? []) {
      let at = start;
      while (at < end && code[at] !== ",") at = 1 + closingBracket(code, at);
      if (type.kind === "struct") insertions.push([start, OPEN], [at, CLOSE]);
      start = at + 1;
    }
  }
  return insertions
    .sort(([a], [b]) => b - a)
    .reduce((now, [at, added]) => now.slice(0, at) + added + now.slice(at), text);
}
