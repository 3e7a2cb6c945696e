import { realpathSync } from "node:fs";
import { join } from "node:path";
import type { SourceFile } from "../answer/files.ts";
import { ROOT } from "../base/root.ts";

/** The name under which Bun loads a file of the project. It follows links. */
export function loadedPath(path: string): string {
  return realpathSync(join(ROOT, path));
}

/** Has this thread load `text` in place of the file. Must run before anything imports it. */
export function install({ path, text }: SourceFile): void {
  Bun.plugin({
    name: path,
    setup(build): void {
      const filter = new RegExp(`^${RegExp.escape(loadedPath(path))}$`);
      build.onLoad({ filter }, () => ({ contents: text, loader: "ts" }));
    },
  });
}
