// The answer is what the student hands in: src/sync/, and any helpers of its own that it imports.
// This finds its files.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { posix, relative } from "node:path";
import { ROOT } from "../base/root.ts";
import { decodeSource } from "../base/text.ts";

/** From the lowest layer up. */
export const PRIMITIVES = ["tas.ts", "spinlock.ts", "sem.ts", "fifo.ts"] as const;
export type Primitive = (typeof PRIMITIVES)[number];

export interface SourceFile {
  /** From the project's root, with forward slashes. */
  readonly path: string;
  /** With LF and no byte-order mark, whatever the file has. */
  readonly text: string;
  /** For a patched file: the text on disk, and for each line the one there that it came from. */
  readonly patchOf?: { readonly text: string; readonly lines: readonly number[] };
}

/** The folders and files that are semlab's own. Whatever else a primitive imports is its helper. */
const SUPPLIED =
  /^(package\.json$|src\/((api\.d|index)\.ts$|(base|machine|answer|library|faults|explore|scenarios|bench|report|verify)\/))/;
const ENDINGS = ["", ".ts", ".js", ".mts", ".mjs", "/index.ts", "/index.js"];

export function pathOf(primitive: Primitive): string {
  return `src/sync/${primitive}`;
}

/** The project's files as they stand, but with some of them replaced. */
export class Sources {
  private readonly known = new Map<string, SourceFile | undefined>();

  constructor(replaced: readonly SourceFile[] = []) {
    for (const file of replaced) this.known.set(file.path, file);
  }

  /** The same, with these files replaced too. */
  with(replaced: readonly SourceFile[]): Sources {
    return new Sources([...this.known.values(), ...replaced].flatMap((file) => file ?? []));
  }

  /** Undefined if there is no such file. Each is read once. */
  file(path: string): SourceFile | undefined {
    return this.known.getOrInsertComputed(path, () => {
      try {
        const text = decodeSource(readFileSync(posix.join(ROOT, path)));
        return { path, text: forwarding({ path, text }) ?? text };
      } catch {
        return undefined;
      }
    });
  }

  /** The file that an import names, if that is a path. */
  resolve(specifier: string, importer: string): SourceFile | undefined {
    if (!specifier.startsWith(".")) return undefined;
    const path = posix.join(posix.dirname(importer), specifier);
    const candidates = [...ENDINGS.map((ending) => path + ending), path.replace(/\.js$/, ".ts")];
    return candidates
      .values()
      .map((one) => this.file(one))
      .find(Boolean);
  }

  /** These files, then all that they import, directly or not, through files that `isWanted`. */
  reachedFrom(paths: readonly string[], isWanted: (path: string) => boolean): SourceFile[] {
    const files = new Set(paths.flatMap((path) => this.file(path) ?? []));
    for (const file of files) {
      for (const specifier of importsOf(file)) {
        const imported = this.resolve(specifier, file.path);
        if (imported && isWanted(imported.path)) files.add(imported);
      }
    }
    return [...files];
  }

  /** The primitive's own file, then its helpers. */
  filesOf(primitive: Primitive): SourceFile[] {
    const isHelper = (path: string): boolean =>
      !SUPPLIED.test(path) && !PRIMITIVES.some((name) => path === pathOf(name));
    return this.reachedFrom([pathOf(primitive)], isHelper);
  }

  /** The whole answer, from the lowest layer up. */
  answer(): SourceFile[] {
    return [...new Set(PRIMITIVES.flatMap((primitive) => this.filesOf(primitive)))];
  }
}

/**
 * A link stands for the file that it leads to. But Bun follows that file's imports from where it really
 * is, so if they lead somewhere from there, the link becomes a module that passes its exports on.
 */
function forwarding(file: SourceFile): string | undefined {
  const real = realpathSync(posix.join(ROOT, file.path));
  const target = relative(posix.join(ROOT, posix.dirname(file.path)), real).replaceAll("\\", "/");
  if (!target.includes("/")) return undefined;
  const leadsSomewhere = (specifier: string): boolean =>
    specifier.startsWith(".") &&
    ENDINGS.some((ending) => existsSync(posix.join(real, "..", specifier + ending)));
  if (!importsOf(file).some(leadsSomewhere)) return undefined;
  const names = /\bexport default\b/.test(file.text) ? ["*", "{ default }"] : ["*"];
  return names.map((name) => `export ${name} from ${JSON.stringify(`./${target}`)};\n`).join("");
}

export function isCode(path: string): boolean {
  return /\.[cm]?[jt]s$/.test(path);
}

/** What a file imports, types too, and the modules beside it that it starts or loads by their path. */
export function importsOf({ path, text }: SourceFile): string[] {
  if (!isCode(path)) return [];
  try {
    // The transpiler passes over imports of types, so they are made ordinary ones first.
    const untyped = text.replace(/^(import|export) type (?=[{*]|\w+ from)/gm, "$1 ");
    const imports = new Bun.Transpiler({ loader: "ts" })
      .scanImports(untyped)
      .map(({ path }) => path);
    return [
      ...imports,
      ...[...text.matchAll(/\{import\.meta\.dir\}(\/[\w-]+\.ts)/g)].map(([, name]) => `.${name}`),
    ];
  } catch {
    return []; // Loading the file will say what is wrong with it, and where.
  }
}
