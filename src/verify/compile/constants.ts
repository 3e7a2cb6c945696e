// The numbers that a solution has given names to, and how to build it with one of them changed.
import { codeOf } from "../../base/code.ts";
import type { Site } from "../../explore/sim/subject.ts";
import type { Sources } from "../source/hand-in.ts";
import type { Unit, Workshop } from "./units.ts";

export interface Constant {
  readonly value: number;
  /** Where it is defined, unless a -D flag does that. */
  readonly site: Site | undefined;
}

/** The macros and enumerators that these files see, and that the solution or its flags define. */
export async function constantsOf(
  workshop: Workshop,
  units: readonly Unit[],
): Promise<Map<string, Constant>> {
  const constants = new Map<string, Constant>();
  const macros = await Promise.all(units.map((unit) => workshop.macrosOf(unit)));
  for (const [n, { files, flags }] of units.entries()) {
    const texts = files.map((file) => ({ file, code: codeOf(workshop.sources.get(file) ?? "") }));
    const words = new Set(texts.flatMap(({ code }) => code.match(/\w+/g) ?? []));
    const enumerators = texts
      .flatMap(({ code }) => code.match(/\benum\b[^{};]*\{[^}]*/g) ?? [])
      .flatMap((list) => [...list.matchAll(/(\w+)\s*=([^,]+)/g)]);
    for (const [, name, body] of [...macros[n].matchAll(/^#define (\w+) (.*)/gm), ...enumerators]) {
      const value = words.has(name) ? evaluate(body) : undefined;
      if (value === undefined) continue;
      const [site] = texts.flatMap(({ file, code }) => {
        const at = code.search(definitionOf(name));
        return at < 0 ? [] : { file, line: code.slice(0, at).split("\n").length };
      });
      if (site || flags.some((flag) => flag.startsWith(`-D${name}=`)))
        constants.getOrInsert(name, { value, site });
    }
  }
  return constants;
}

/** Every line keeps its number. */
export function sourcesWith(sources: Sources, name: string, value: number): Sources {
  return new Map(
    [...sources].map(([path, text]) => [path, text.replace(definitionOf(name), `$1$2 ${value} `)]),
  );
}

export function flagsWith(flags: readonly string[], name: string, value: number): string[] {
  return flags.map((flag) => (flag.startsWith(`-D${name}=`) ? `-D${name}=${value}` : flag));
}

/** Matches a macro's or an enumerator's definition. Its two groups are what comes before the value. */
function definitionOf(name: string): RegExp {
  const macro = `^([ \\t]*#[ \\t]*define[ \\t]+${name})\\b.*?(?=/[*/]|$)`;
  const enumerator = `\\b(${name}[ \\t]*=)(?<=\\benum\\b[^{};]*\\{[^}]*)[^,}\\n/]*`;
  return new RegExp(`${macro}|${enumerator}`, "gm");
}

/** Nothing, unless it is a number, or a sum or product of numbers. */
function evaluate(body: string): number | undefined {
  const sum = body.replace(/(?<=[\da-f])[ul]+\b/gi, "").trim();
  if (sum.length > 60 || !/^[\d\s()*+<-]+$/.test(sum.replace(/\b0x[\da-f]+/gi, "0")))
    return undefined;
  try {
    return Number(new Function(`return ${sum}`)()); // it has only digits and operators
  } catch {
    return undefined;
  }
}
