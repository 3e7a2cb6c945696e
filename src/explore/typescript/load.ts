// Loads copies of the answer, with hooks in them. Each copy has variables of its own, just as each real
// processor has.
import { join } from "node:path";
import { isCode, pathOf, type SourceFile, type Sources } from "../../answer/files.ts";
import type * as Operations from "../../answer/operations.ts";
import { isShipped } from "../../answer/shipped.ts";
import { ROOT } from "../../base/root.ts";
import { treeOf } from "../../faults/syntax.ts";
import type * as Batch from "../../library/batch.ts";
import type * as LibraryFifo from "../../library/fifo.ts";
import type * as LibrarySem from "../../library/sem.ts";
import { messageOf } from "../../machine/check.ts";
import { Undecided, Violation } from "../sim/subject.ts";
import { Delays, type Parsed } from "./delays.ts";
import { hooks } from "./hooks.ts";
import { instrument } from "./instrument.ts";
import { COPY } from "./lines.ts";
import { findKinds, Scopes } from "./scopes.ts";

export type Answer = typeof Operations;
export type Library = typeof Batch & typeof LibraryFifo & typeof LibrarySem;

/** What each file must export. A name in capitals is a whole number, and any other a function. */
const EXPORTS = {
  "tas.ts": ["tas"],
  "spinlock.ts": ["SPINLOCK_BYTES", "spinlockAt", "spinLock", "spinUnlock"],
  "sem.ts": ["SEM_BYTES", "semAt", "semInit", "semTry", "semWait", "semInc", "semStats"],
  "fifo.ts": ["MYFIFO_BUFSIZ", "fifoBytes", "fifoAt", "fifoInit", "fifoWr", "fifoRd"],
} as const;
const LIBRARY = ["batch", "fifo", "sem"].map((name) => `src/library/${name}.ts`);
/** The answer gets `myProcnum` from any of these. */
const OFFERS_PROCNUM = /^(semlab|src\/index\.ts|src\/machine\/processor\.ts)$/;
const LOADING_MS = 5000;
/** Stands for a copy's number in the instrumented text. */
const NUMBER = `${COPY}#`;

let copies = 0;

export class Loader {
  private readonly instrumented = new Map<string, string>();

  constructor(private readonly sources: Sources) {}

  /** Throws a `Violation` if the answer does not load, or lacks an export. */
  async copy(isForSearch: boolean): Promise<{ answer: Answer; library(): Promise<Library> }> {
    const prefix = `${COPY}${++copies}`;
    const importAll = async (paths: string[], check?: typeof checkExports): Promise<object> => {
      const modules: object[] = [];
      Object.assign(hooks, { phase: "attach", isForSearch, idleRounds: 0, thrown: undefined });
      for (const path of paths) {
        modules.push(await this.import(prefix, path));
        check?.(path, modules[modules.length - 1]);
      }
      hooks.endAttaching();
      return Object.assign({}, ...modules);
    };
    this.register(prefix, this.sources.answer());
    const answer = await importAll(
      Object.keys(EXPORTS).map((name) => pathOf(name as keyof typeof EXPORTS)),
      checkExports,
    );
    const library = (): Promise<Library> => {
      const isOurs = (path: string): boolean => /^src\/(library\/|answer\/operations)/.test(path);
      this.register(
        prefix,
        this.sources.with([this.shipped()]).reachedFrom(LIBRARY, (path) => isOurs(path)),
      );
      return importAll(LIBRARY) as Promise<Library>;
    };
    return { answer: answer as Answer, library };
  }

  /** The library would look at the files on disk, which may not be the ones that are loaded. */
  private shipped(): SourceFile {
    const [sem, fifo] = [isShipped(this.sources, "sem.ts"), isShipped(this.sources, "fifo.ts")];
    const text = `export const IS_SEM_SHIPPED = ${sem}, IS_FIFO_SHIPPED = ${fifo};`;
    return { path: "src/library/shipped.ts", text };
  }

  private async import(prefix: string, path: string): Promise<object> {
    const top = { file: path, line: 1 };
    if (!this.sources.file(path))
      throw new Violation(`There is no file ${path}.`, "does-not-load", top);
    let timer: Timer | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(
        reject,
        LOADING_MS,
        new Undecided("this file waits for something as it loads. Remove its top-level await", top),
      );
    });
    try {
      return await Promise.race([import(`${prefix}/${path}`), late]);
    } catch (error) {
      if (error instanceof Undecided || error instanceof Violation) throw error;
      const message = messageOf(error).replaceAll(`${prefix}/`, "").replace(/\.$/, "");
      const site = hooks.lines.site(error) ?? this.importOf(message, path) ?? top;
      throw new Violation(`The file does not load: ${message}.`, "does-not-load", site);
    } finally {
      clearTimeout(timer);
    }
  }

  /** The import that an error about a missing name or module quotes. */
  private importOf(message: string, path: string): Violation["site"] {
    const [, quoted] = /['"]([^'"]+)['"]/.exec(message) ?? [];
    for (const file of quoted ? this.sources.reachedFrom([path], () => true) : []) {
      const names = findKinds(treeOf(file.text), "import_statement").flatMap((one) =>
        findKinds(one, "identifier", "string_fragment"),
      );
      const name = names.find((one) => one.text() === quoted);
      if (name) return hooks.lines.loaded(file.path, name.range().start.line + 1);
    }
  }

  private register(prefix: string, files: readonly SourceFile[]): void {
    const code = files.filter(({ path }) => isCode(path));
    if (!this.instrumented.has(code[0]?.path)) this.instrumentAll(code);
    Bun.plugin({
      name: prefix,
      setup: (build) => {
        for (const { path } of code) {
          const contents = (this.instrumented.get(path) as string).replaceAll(NUMBER, prefix);
          build.module(`${prefix}/${path}`, () => ({ contents, loader: "ts" }));
        }
      },
    });
  }

  private instrumentAll(files: readonly SourceFile[]): void {
    const parsed = files.map(parse);
    const delays = new Delays(parsed);
    const copied = new Set([...this.instrumented.keys(), ...files.map(({ path }) => path)]);
    for (const [n, { path, text }] of files.entries()) {
      const redirect = (specifier: string): string | undefined => {
        const target = this.sources.resolve(specifier, path)?.path;
        if (OFFERS_PROCNUM.test(target ?? specifier)) return `${import.meta.dir}/procnum.ts`;
        if (!target) return specifier.startsWith(".") ? specifier : undefined;
        return copied.has(target) ? `${NUMBER}/${target}` : join(ROOT, target);
      };
      const hooked = instrument({ path, text, ...parsed[n], delays, redirect });
      const error = syntaxErrorIn(hooked);
      if (error) throw unknownSyntax(path, error.position?.line ?? 1);
      this.instrumented.set(path, hooked);
    }
  }
}

function parse({ path, text }: SourceFile): Parsed {
  const error = syntaxErrorIn(text);
  if (error) {
    const site = hooks.lines.loaded(path, error.position?.line ?? 1);
    throw new Violation(`The file does not load: ${error.message}.`, "does-not-load", site);
  }
  const root = treeOf(text);
  const [unknown] = findKinds(root, "ERROR");
  if (unknown) throw unknownSyntax(path, unknown.range().start.line + 1);
  return { root, scopes: new Scopes(root) };
}

function syntaxErrorIn(text: string): BuildMessage | undefined {
  try {
    new Bun.Transpiler({ loader: "ts" }).scan(text);
  } catch (thrown) {
    return (thrown as AggregateError).errors?.[0] ?? thrown;
  }
}

function unknownSyntax(path: string, line: number): Undecided {
  return new Undecided(
    "this syntax is unknown to it. Write it more plainly",
    hooks.lines.loaded(path, line),
  );
}

function checkExports(path: string, module: object): void {
  const file = path.slice(path.lastIndexOf("/") + 1) as keyof typeof EXPORTS;
  for (const name of EXPORTS[file]) {
    const value = Reflect.get(module, name);
    const isSize = name === name.toUpperCase();
    if (isSize ? Number.isInteger(value) && value > 0 : typeof value === "function") continue;
    const message = `${file} must export ${name}, ${isSize ? "a whole number above 0" : "a function"}.`;
    throw new Violation(
      message,
      "export-missing",
      hooks.lines.home(name) ?? { file: path, line: 1 },
    );
  }
}
