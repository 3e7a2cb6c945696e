// Which line of src/sync/ is running, told from the stack.
import { join, sep } from "node:path";
import { ROOT } from "../base/root.ts";
import { filesOf, PRIMITIVES, readSourceFile, type SourceFile } from "../faults/sources.ts";
import type { Site } from "./sim/subject.ts";

/** A patch has `origins`: for each of its lines, the line on disk that it came from. */
export type EditedFile = SourceFile & { readonly origins?: readonly number[] };

const DEEPEST_STACK = 40;
const LOCK_FILES = ["src/sync/tas.ts", "src/sync/spinlock.ts"];

/** The reader has the files as they stand, so the lines of a patch are given as those on disk. */
export class SyncLines {
  private semFiles: string[] | undefined;

  constructor(private readonly edited: readonly EditedFile[]) {}

  textOf(path: string): string {
    return (this.edited.find((file) => file.path === path && !file.origins) ?? readSourceFile(path))
      .text;
  }

  home(name: string): Site | undefined {
    for (const { path } of PRIMITIVES.flatMap(filesOf)) {
      const text = this.textOf(path);
      const at = text.search(new RegExp(`(function|const) ${RegExp.escape(name)}\\b`));
      if (at >= 0) return { file: path, line: text.slice(0, at).split("\n").length };
    }
  }

  /** The innermost line of a primitive that is not the lock; or else of the lock, or of the model. */
  site(error?: unknown): Site | undefined {
    const sites = this.stackOf(error instanceof Error ? error : undefined);
    const ours = sites.filter(isPrimitive);
    const ofModel = sites.find(({ file }) => /^src\/explore\/(models\/|sim\/harness)/.test(file));
    return ours.find(({ file }) => !LOCK_FILES.includes(file)) ?? ours[0] ?? ofModel;
  }

  frames(): Site[] {
    return this.stackOf().filter(isPrimitive).reverse();
  }

  isInside(layer: "lock" | "sem"): boolean {
    this.semFiles ??= filesOf("sem.ts").map(({ path }) => path);
    const files = layer === "lock" ? LOCK_FILES : this.semFiles;
    return this.stackOf().some(({ file }) => files.includes(file));
  }

  /** Innermost first. */
  private stackOf({ stack = "" }: Error = deepError()): Site[] {
    return stack.split("\n").flatMap((frame) => {
      const [, path, line] =
        /^(.+\.ts):(\d+)/.exec(frame.split(join(ROOT, "src") + sep)[1] ?? "") ?? [];
      if (!path) return [];
      const file = `src/${path.replaceAll(sep, "/")}`;
      const origins = this.edited.find((one) => one.path === file)?.origins;
      return { file, line: origins?.[Number(line) - 1] ?? Number(line) };
    });
  }
}

function isPrimitive({ file }: Site): boolean {
  return file.startsWith("src/sync/");
}

function deepError(): Error {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = DEEPEST_STACK;
  const error = new Error("where");
  Error.stackTraceLimit = limit;
  return error;
}
