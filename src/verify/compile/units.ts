// Compiles each file by itself, and finds out what it defines and uses.
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { codeOf, type Sources, writeSources } from "../source/folder.ts";
import { firstError, type Tools } from "./tools.ts";

export interface Unit {
  readonly path: string;
  readonly object: string;
  /** What its `main` is called, if it has one. */
  readonly main: string;
  /** The compiler's first message. Then `functions` is a guess from the text, and the rest is empty. */
  readonly error: string | null;
  readonly functions: ReadonlySet<string>;
  /** The functions and variables that other files can use. */
  readonly exported: ReadonlySet<string>;
  readonly needed: ReadonlySet<string>;
  /** For each function and variable: the names that it calls or mentions, and those that it calls. */
  readonly uses: ReadonlyMap<string, readonly string[]>;
  readonly called: ReadonlySet<string>;
}

export type Compile = (path: string) => Promise<Unit>;

/** Writes the sources under `folder`. The function returned compiles one of them. */
export function compilerFor(tools: Tools, sources: Sources, folder: string): Compile {
  const [root, spare] = [join(folder, "source"), join(folder, "headers")];
  const paths = [...sources.keys()];
  writeSources(sources, root);
  supplyHeaders(sources, root, spare);
  const folders = [...new Set(paths.map(dirname))];

  return async (path) => {
    const number = paths.indexOf(path);
    const [object, main] = [join(folder, `${number}.o`), `semlab_main_${number}`];
    const nearestFirst = folders.toSorted(
      (a, b) => distance(a, dirname(path)) - distance(b, dirname(path)),
    );
    const includes = [...nearestFirst.map((name) => `./${name}`), spare].flatMap((name) => [
      "-idirafter",
      name,
    ]);
    const quoted = nearestFirst.flatMap((name) => ["-iquote", `./${name}`]);
    const { failed, stderr } = await tools.compile(root, path, object, [
      `-Dmain=${main}`,
      ...quoted,
      ...includes,
    ]);
    if (!failed)
      return {
        path,
        object,
        main,
        error: null,
        ...readObject(await tools.readelf("-r -s", object)),
      };

    const code = codeOf(sources.get(path) ?? "");
    const defined = [...code.matchAll(/(\w+)\s*\([^;{}()]{0,300}\)\s*\{/g)].map(([, name]) =>
      name === "main" ? main : name,
    );
    const [functions, none] = [new Set(defined), new Set<string>()];
    const error = firstError(stderr)
      .replaceAll(main, "main")
      .replace(/^(\.\/)+/, "");
    return {
      path,
      object,
      main,
      error,
      functions,
      exported: functions,
      needed: none,
      uses: new Map(),
      called: none,
    };
  };
}

/** How many folders one must leave and enter. */
export function distance(from: string, to: string): number {
  const [a, b] = [from, to].map((folder) => (folder === "." ? [] : folder.split("/")));
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  return a.length + b.length - 2 * shared;
}

/** `tas.h` may be missing, and a Mac finds a header however its name is capitalised. */
function supplyHeaders(sources: Sources, root: string, folder: string): void {
  mkdirSync(folder);
  const includes = [...sources.values()].flatMap((text) => [
    ...text.matchAll(/#\s*include\s*"([\w. -]+\.h)"/g),
  ]);
  for (const [, name] of includes) {
    const other = [...sources.keys()].find(
      (path) => basename(path).toLowerCase() === name.toLowerCase(),
    );
    if (other) writeFileSync(join(folder, name), `#include "${join(root, other)}"\n`);
    else if (/^tas/i.test(name)) writeFileSync(join(folder, name), "int tas();\n");
  }
}

function readObject(
  listing: string,
): Pick<Unit, "functions" | "exported" | "needed" | "uses" | "called"> {
  const [functions, exported, needed, called] = [1, 2, 3, 4].map(() => new Set<string>());
  const uses = new Map<string, string[]>();
  let user: string[] = [];
  for (const line of listing.split("\n")) {
    const [, section] = /^Relocation section '\.rela(\S+)'/.exec(line) ?? [];
    if (section)
      user = /^\.(text|data|rodata)\./.test(section) ? uses.getOrInsert(ownerOf(section), []) : [];
    const [, how, target] = /^\w+ +\w+ (R_\w+) +\w+ (\S+)/.exec(line) ?? [];
    if (target) user.push(ownerOf(target));
    if (target && /PLT32|CALL26|JUMP26/.test(how)) called.add(ownerOf(target));

    const [, type, binding, index, name] =
      /^ *\d+: \w+ +\w+ (\w+) +(\w+) +\w+ +(\w+) (\S+)$/.exec(line) ?? [];
    if (type === "FUNC" && index !== "UND") functions.add(name);
    if (binding === "GLOBAL" || binding === "WEAK") (index === "UND" ? needed : exported).add(name);
  }
  return { functions, exported, needed, uses, called };
}

function ownerOf(section: string): string {
  return section.replace(/^\.(text|bss|rodata|data(\.rel(\.ro)?(\.local)?)?)\./, "");
}
