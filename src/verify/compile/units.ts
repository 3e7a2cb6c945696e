// Compiles each file by itself, with the hooks, and finds out what it defines and uses.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, normalize, relative } from "node:path";
import { codeOf } from "../../base/code.ts";
import { type Sources, writeSources } from "../source/hand-in.ts";
import { distance, isPlainlySpare } from "../source/paths.ts";
import { copyThroughLocals } from "./by-value.ts";
import type { CFunction } from "./debug-info.ts";
import { type Contents, inlineAssembly, READELF_OBJECT, readObject } from "./object.ts";
import type { Output, Tools } from "./tools.ts";

export interface Unit extends Contents {
  readonly path: string;
  readonly object: string;
  /** What its `main` is called, if it has one. */
  readonly main: string;
  /** The compiler's first message. Then `functions` is read from the text, and the rest is empty. */
  readonly error: string | null;
  /** The solution's files that went into it. */
  readonly files: readonly string[];
  /** The flags that it needed, beyond ours. */
  readonly flags: readonly string[];
  /** By function: its inline assembly. */
  readonly assembly: ReadonlyMap<string, string>;
}

/** Each access, block and array index calls a hook. Each function and variable has its own section. */
const INSTRUMENT = "-fsanitize=thread,bounds -O0 -gdwarf-4 -ffunction-sections -fdata-sections";
export const PLAIN = "-fno-pie -fno-stack-protector -U_FORTIFY_SOURCE -w";
/** Each process has one thread, and the runtime keeps track only of ordinary variables. */
const ONE_THREAD = "-D__thread= -D_Thread_local=";
/** What the compilers of the solutions' day let through. */
const LENIENT =
  "-fno-builtin -std=gnu11 -fgnu89-inline -fcommon -Wno-implicit-function-declaration " +
  "-Wno-implicit-int -Wno-int-conversion -Wno-incompatible-pointer-types " +
  "-Wno-incompatible-function-pointer-types -Wno-return-type -Wno-return-mismatch";
/**
 * Unless told, clang drops the read of `x++`, gcc does not check an array at the end of a struct, and
 * neither keeps an inline function that is not called.
 */
const BY_COMPILER = {
  clang:
    "-mllvm -tsan-instrument-read-before-write -femit-all-decls -fsanitize-coverage=trace-pc,no-prune",
  gcc: "-fsanitize=bounds-strict -fkeep-inline-functions -fsanitize-coverage=trace-pc",
};
export const C23_HEADER = join(import.meta.dir, "c23.h");

/** One copy of a solution's files, to compile in. */
export class Workshop {
  readonly root: string;
  private readonly headers: string;
  private readonly angled = new Set<string>();
  /** C23's `auto x = ...` is old C too, where it would silently be an int. */
  private readonly infersTypes: boolean;
  private readonly units = new Map<string, Promise<Unit>>();
  private objects = 0;

  /** Calls of the `byValue` functions are rewritten as by-value.ts says. */
  constructor(
    readonly tools: Tools,
    readonly sources: Sources,
    readonly folder: string,
    private readonly byValue: readonly CFunction[] = [],
  ) {
    [this.root, this.headers] = [join(folder, "source"), join(folder, "headers")];
    writeSources(sources, this.root);
    this.supplyHeaders();
    this.infersTypes = [...sources.values()].some((text) => /\bauto\s+\w+\s*=/.test(codeOf(text)));
  }

  /** A file that is not old C is tried as C23. */
  compile(path: string, flags: readonly string[]): Promise<Unit> {
    return this.units.getOrInsertComputed(`${path} ${flags}`, () => this.compileAnew(path, flags));
  }

  private async compileAnew(path: string, flags: readonly string[]): Promise<Unit> {
    const unit = await this.compileWith(path, flags);
    if (!unit.error || flags.includes(C23_HEADER)) return unit;
    const isStrict = flags.some((flag) => /^-(std=c|ansi)/.test(flag));
    const standard = isStrict ? "-std=c2x" : "-std=gnu2x";
    const modern = await this.compileWith(path, [...flags, standard, "-include", C23_HEADER]);
    return modern.error ? unit : modern;
  }

  /** A `#define` line for each macro that is defined at the end of a file, the system's among them. */
  async macrosOf({ path, flags }: Unit): Promise<string> {
    return (await this.cc(path, [...flags, "-E", "-dM"])).stdout;
  }

  private async compileWith(path: string, flags: readonly string[]): Promise<Unit> {
    const object = join(this.folder, `${this.objects++}.o`);
    const main = this.mainOf(path);
    const listing = ["-MD", "-MF", `${object}.d`, "-MT", "o"];
    let output: Output;
    if (this.byValue.length === 0) {
      output = await this.cc(path, [...flags, ...listing, "-c", "-o", object]);
    } else {
      const { stdout } = await this.cc(path, [...flags, ...listing, "-E"]);
      writeFileSync(`${object}.i`, copyThroughLocals(stdout, this.byValue));
      output = await this.cc(path, [...flags, "-c", "-o", object], `${object}.i`);
    }
    const files = existsSync(`${object}.d`) ? this.filesIn(`${object}.d`) : [path];
    const about = { path, object, main, files, flags, assembly: new Map<string, string>() };
    if (output.error) return { ...about, ...this.whatFailed(path, output.error) };

    const contents = readObject(
      await this.tools.binutils(...READELF_OBJECT, object),
      readFileSync(object),
    );
    if (files.some((file) => /\b(__)?asm/.test(this.sources.get(file) ?? "")))
      about.assembly = inlineAssembly((await this.cc(path, [...flags, "-S", "-o", "-"])).stdout);
    return { ...about, ...contents, error: null };
  }

  private mainOf(path: string): string {
    return `semlab_main_${[...this.sources.keys()].indexOf(path)}`;
  }

  /** `path` is from the root, so that is how the debugging information has it. */
  private cc(path: string, flags: readonly string[], preprocessed?: string): Promise<Output> {
    const { tools, sources } = this;
    const rank = (file: string): number =>
      distance(file, path) + 1000 * Number(isPlainlySpare(relative(dirname(path), dirname(file))));
    const nearestFirst = [...sources.keys()].sort((a, b) => rank(a) - rank(b));
    const asBuilt = flags.filter((flag) => flag.startsWith("-I")).map((flag) => flag.slice(2));
    const folders = [...new Set([...asBuilt, ...nearestFirst.map(dirname)])].map(
      (one) => `./${one}`,
    );
    // A header of the solution's may be included as <sem.h>, but must not hide one of the system's.
    const inAngles = nearestFirst.filter((file) => this.angled.has(basename(file)));
    return tools.cc(
      [
        ...`${INSTRUMENT} ${PLAIN} ${LENIENT} ${ONE_THREAD} ${BY_COMPILER[tools.isClang ? "clang" : "gcc"]}`.split(
          " ",
        ),
        `-Dmain=${this.mainOf(path)}`,
        ...(this.infersTypes ? ["-Dauto=__auto_type"] : []),
        ...folders.flatMap((folder) => ["-iquote", folder]),
        ...[...inAngles.map((file) => `./${dirname(file)}`), this.headers].flatMap((folder) => [
          "-idirafter",
          folder,
        ]),
        ...flags.filter((flag) => !flag.startsWith("-I")),
        ...(preprocessed ? [preprocessed] : ["-x", "c", `./${path}`]),
      ],
      this.root,
    );
  }

  private filesIn(dependencies: string): string[] {
    const words = readFileSync(dependencies, "utf8").match(/(?:\\[ #]|[^\s\\]|\\(?!\n))+/g) ?? [];
    const paths = words.map((word) => normalize(word.replace(/\\([ #])|\$(\$)/g, "$1$2")));
    const fromRoot = paths.map((path) => path.replace(`${this.root}/`, ""));
    return [...new Set(fromRoot)].filter((path) => this.sources.has(path));
  }

  private whatFailed(path: string, message: string): Contents & { error: string } {
    const main = this.mainOf(path);
    const heads = codeOf(this.sources.get(path) ?? "").matchAll(
      /(\w+)\s*\([^;{}()]{0,300}\)\s*\{/g,
    );
    const functions = new Set([...heads].map(([, name]) => (name === "main" ? main : name)));
    const error = message.replaceAll(main, "main").replace(/^(\.\/)+/, "");
    return { ...readObject("", new Uint8Array()), functions, exported: functions, error };
  }

  /** `tas.h` may be missing, and a Mac finds a header however its name is capitalised. */
  private supplyHeaders(): void {
    const { sources, root, headers } = this;
    mkdirSync(headers);
    const includes = [...sources.values()].flatMap((text) => [
      ...text.matchAll(/#\s*include\s*(["<])([\w./ -]+\.h)[">]/g),
    ]);
    for (const [, quote, name] of includes) {
      if (quote === "<") this.angled.add(basename(name));
      if (quote === "<" || name.includes("/")) continue;
      const isAlike = (path: string): boolean =>
        basename(path).toLowerCase() === name.toLowerCase();
      const other = [...sources.keys()].find(isAlike);
      if (other) writeFileSync(join(headers, name), `#include "${join(root, other)}"\n`);
      else if (/^tas/i.test(name)) writeFileSync(join(headers, name), "int tas();\n");
    }
  }
}

export function hasMain(unit: Unit): boolean {
  return unit.functions.has(unit.main);
}
