// Which line of the answer is running, told from the stack.
import { sep } from "node:path";
import { PRIMITIVES, type Primitive, type Sources } from "../../answer/files.ts";
import { ROOT } from "../../base/root.ts";
import type { Site } from "../sim/subject.ts";

/** The names of the modules that `load.ts` makes begin with this and a number. */
export const COPY = "semlab-copy-";

const FRAME = new RegExp(`(?:${COPY}\\d+/|${RegExp.escape(ROOT + sep)})(.+):(\\d+):\\d+\\)?$`);
const LAYERS = { lock: ["tas.ts", "spinlock.ts"], sem: ["sem.ts"], fifo: ["fifo.ts"] } as const;
export type Layer = keyof typeof LAYERS;

/** The reader has the files as they stand, so the lines of a patch are given as those on disk. */
export class Lines {
  /** By file of the answer. A helper that serves several layers belongs to none. */
  private readonly layers = new Map<string, Layer | null>();

  constructor(private readonly sources: Sources) {
    for (const [layer, primitives] of Object.entries(LAYERS) as [Layer, readonly Primitive[]][]) {
      const paths = primitives.flatMap((one) => sources.filesOf(one)).map(({ path }) => path);
      for (const path of new Set(paths))
        this.layers.set(path, this.layers.has(path) ? null : layer);
    }
  }

  textOf(path: string): string {
    const file = this.sources.file(path);
    return file?.patchOf?.text ?? file?.text ?? "";
  }

  siteOf(file: string, line: number): Site {
    return { file, line, source: this.textOf(file).split("\n")[line - 1]?.trim() };
  }

  /** Where a function or a constant is defined. */
  home(name: string): Site | undefined {
    const escaped = RegExp.escape(name);
    const definition = new RegExp(`(function|const|let) ${escaped}\\b|: ${escaped}\\b.*} =`);
    for (const { path } of PRIMITIVES.flatMap((one) => this.sources.filesOf(one))) {
      const at = this.textOf(path)
        .split("\n")
        .findIndex((line) => definition.test(line));
      if (at >= 0) return this.siteOf(path, at + 1);
    }
  }

  /** The innermost line of the answer that is not the lock's; or else the lock's, or the model's. */
  site(error?: unknown): Site | undefined {
    const sites = this.stackOf(error instanceof Error ? error : undefined);
    const ours = sites.filter(({ file }) => this.layers.has(file));
    const ofCaller = sites.find(({ file }) =>
      /^src\/(library|explore\/(models|sim\/harness))/.test(file),
    );
    const outsideLock = ours.find(({ file }) => this.layers.get(file) !== "lock");
    // What is thrown inside the lock is the lock's mistake.
    return (error ? ours[0] : (outsideLock ?? ours[0])) ?? ofCaller;
  }

  /** The line of each enclosing call in the answer, outermost first. */
  frames(error?: Error): Site[] {
    return this.stackOf(error)
      .filter(({ file }) => this.layers.has(file))
      .reverse();
  }

  /** The innermost line that belongs to this layer. */
  siteIn(layer: Layer, error?: Error): Site | undefined {
    const frames = this.frames(error);
    return frames.findLast(({ file }) => this.layers.get(file) === layer) ?? frames.at(-1);
  }

  isInside(layer: Layer): boolean {
    return this.frames().some(({ file }) => this.layers.get(file) === layer);
  }

  /** A line of a file as it was loaded. */
  loaded(file: string, line: number): Site {
    const { text = "", patchOf } = this.sources.file(file) ?? {};
    const source = text.split("\n")[line - 1]?.trim();
    return { file, line: patchOf?.lines[line - 1] ?? line, source };
  }

  /** Innermost first. */
  private stackOf({ stack = "" }: Error = new Error("where")): Site[] {
    return stack.split("\n").flatMap((frame) => {
      const [, path, line] = FRAME.exec(frame) ?? [];
      const file = path?.replaceAll(sep, "/");
      const isShown = this.layers.has(file) || /^src\/(library|explore\/(models|sim))\//.test(file);
      return isShown ? this.loaded(file, Number(line)) : [];
    });
  }
}
