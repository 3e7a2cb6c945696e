// The flags with which the author built a file. Only -D, -U and -std change what the code means.
import { dirname } from "node:path";
import { programsOfCMakeLists } from "./cmake.ts";
import type { Sources } from "./hand-in.ts";
import { programsOfMakefile } from "./makefile.ts";
import { distance, withoutSpares } from "./paths.ts";

export interface BuildFlags {
  readonly words: readonly string[];
  /** Like "Makefile" or "CFLAGS", and which of a build file's programs has these flags. */
  readonly from: string;
  readonly program?: string;
}

/**
 * The function returned gives the ways to build a file, the likeliest first. There are several if a
 * build file makes several programs with different flags, apart from plainly broken ones.
 */
export function flagsIn(buildFiles: Sources): (path: string) => readonly BuildFlags[] {
  const { CFLAGS } = process.env;
  if (CFLAGS !== undefined) return () => [{ words: wordsOf(CFLAGS), from: "CFLAGS" }];
  const known = new Map<string, BuildFlags[]>();
  return (path) => {
    const from = buildFileFor(path, [...buildFiles.keys()]);
    if (!from) return [{ words: [], from: "" }];
    return known.getOrInsertComputed(from, () => waysIn(from, buildFiles.get(from) as string));
  };
}

/** The nearest one above the file; or else the only one. A Makefile comes before CMakeLists.txt. */
function buildFileFor(path: string, all: readonly string[]): string | undefined {
  const above = all.filter((file) => dirname(file) === "." || path.startsWith(`${dirname(file)}/`));
  const rank = (file: string): number => 2 * distance(file, path) + Number(isCMake(file));
  return above.sort((a, b) => rank(a) - rank(b))[0] ?? (all.length === 1 ? all[0] : undefined);
}

function isCMake(file: string): boolean {
  return /CMakeLists\.txt$/i.test(file);
}

function waysIn(from: string, text: string): BuildFlags[] {
  const programs = (isCMake(from) ? programsOfCMakeLists : programsOfMakefile)(text);
  const ways = withoutSpares(programs.map(([path, commands]) => ({ path, commands }))).map(
    ({ path, commands }) => ({ words: meaningful(commands), from, program: path }),
  );
  return ways.filter(
    ({ words }, n) => ways.findIndex((way) => `${way.words}` === `${words}`) === n,
  );
}

function meaningful(commands: readonly string[]): string[] {
  const words = wordsOf(commands.join(" ").replace(/(?<=^|\s)(-[DU])\s+/g, "$1"));
  const kept = words.filter((word) => /^-([DU][A-Za-z_]|std=\w+$|ansi$)/.test(word));
  // Older compilers know C23 only by the name of its draft.
  return [...new Set(kept.map((word) => word.replace(/^(-std=(?:c|gnu))23$/, "$12x")))];
}

/** As a shell splits them. */
function wordsOf(line: string): string[] {
  const words = line.match(/(?:[^\s"'\\]|\\.|"[^"]*"|'[^']*')+/g) ?? [];
  return words.map((word) => word.replace(/\\(.)|"([^"]*)"|'([^']*)'/g, "$1$2$3"));
}
