// Which files make up each primitive, as the source stands now.
import { readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ROOT } from "../base/root.ts";

const SYNC = join(ROOT, "src", "sync");

export const PRIMITIVES = ["tas.ts", "spinlock.ts", "sem.ts", "fifo.ts"] as const;
export type Primitive = (typeof PRIMITIVES)[number];

export interface SourceFile {
  /** From the project's root, with forward slashes. */
  readonly path: string;
  /** With LF and no byte-order mark, whatever the file has. */
  readonly text: string;
}

/** The primitive's own file, then the helpers in `src/sync/` that it imports. */
export function filesOf(primitive: Primitive): SourceFile[] {
  const paths = new Set([join(SYNC, primitive)]);
  const files: SourceFile[] = [];
  for (const path of paths) {
    const file = readSourceFile(relative(ROOT, path).replaceAll("\\", "/"));
    files.push(file);
    for (const imported of importsOf(file.text, path)) {
      const isPrimitive = PRIMITIVES.some((name) => imported === join(SYNC, name));
      if (imported.startsWith(SYNC) && !isPrimitive) paths.add(imported);
    }
  }
  return files;
}

export function readSourceFile(path: string): SourceFile {
  const text = readFileSync(join(ROOT, path), "utf8");
  return { path, text: text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n") };
}

function importsOf(text: string, path: string): string[] {
  try {
    const imports = new Bun.Transpiler({ loader: "ts" }).scanImports(text);
    return imports.map((imported) => Bun.resolveSync(imported.path, dirname(path)));
  } catch {
    return []; // Loading the file will say what is wrong with it, and where.
  }
}
