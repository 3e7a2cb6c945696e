import { join } from "node:path";
import type { SourceFile } from "../answer/files.ts";
import { ROOT } from "../base/root.ts";

/** Has this thread load `text` in place of the file. Must run before anything imports it. */
export function install({ path, text }: SourceFile): void {
  Bun.plugin({
    name: path,
    setup(build): void {
      const filter = new RegExp(`^${RegExp.escape(join(ROOT, path))}$`);
      build.onLoad({ filter }, () => ({ contents: text, loader: "ts" }));
    },
  });
}
