// The compiler, the linker and readelf.
import { existsSync, mkdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { BACKENDS } from "../../machine/region.ts";
import { Inconclusive } from "../result.ts";

const TOOL_SECONDS = 30;
const RUNTIME = join(import.meta.dir, "../runtime");

/** Each access calls a hook, and each function and variable has a section that shows what it uses. */
const INSTRUMENT = "-fsanitize=thread -O0 -gdwarf-4 -ffunction-sections -fdata-sections";
const PLAIN = "-fno-pie -fno-builtin -fno-stack-protector -U_FORTIFY_SOURCE";
/** What the compilers of the solutions' day let through. */
const LENIENT =
  "-std=gnu11 -fgnu89-inline -fcommon -w -Wno-implicit-function-declaration -Wno-implicit-int " +
  "-Wno-int-conversion -Wno-incompatible-pointer-types -Wno-incompatible-function-pointer-types " +
  "-Wno-return-type -Wno-return-mismatch";
/** Unless told, clang drops the read of `x++`, and neither keeps an inline function that is not called. */
const BY_COMPILER = {
  clang: "-mllvm -tsan-instrument-read-before-write -femit-all-decls",
  gcc: "-fkeep-inline-functions",
};

export function compilerCommand(): string[] {
  const cc = process.env.CC?.trim() || "cc";
  return existsSync(cc) ? [cc] : cc.split(/\s+/);
}

/** Why `verify` cannot run on this system, or null if it can. */
export function whyUnavailable(cc = compilerCommand()): string | null {
  const reason = BACKENDS.processes.whyUnavailable();
  if (reason) return reason;
  if (!Bun.which(cc[0]))
    return `it needs a C compiler, and there is no ${cc[0]}; install gcc or clang, or set CC`;
  return Bun.which("readelf") ? null : "it needs readelf, which comes with binutils";
}

export interface Output {
  readonly failed: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

export class Tools {
  /** The compiler's name and version. */
  version = "";
  private flags: string[] = [];
  private runtime: string[] = [];
  private readonly supplied = new Set<string>();
  private running = 0;
  private readonly queue: (() => void)[] = [];

  /** All output, the compiler's own too, goes under `scratch`. */
  constructor(
    readonly scratch: string,
    private signal: AbortSignal,
    private readonly cc = compilerCommand(),
  ) {}

  /** From now on, this signal stops the tools. */
  until(signal: AbortSignal): this {
    this.signal = signal;
    return this;
  }

  /** Resolves when no tool is running. */
  async idle(): Promise<void> {
    while (this.running > 0) await Bun.sleep(5);
  }

  /** Finds out which compiler it is, and builds the runtime. */
  async prepare(): Promise<void> {
    const { stdout } = await this.run([...this.cc, "--version"]);
    this.version = stdout.split("\n")[0];
    this.flags = [INSTRUMENT, PLAIN, LENIENT, BY_COMPILER[/clang/.test(stdout) ? "clang" : "gcc"]]
      .join(" ")
      .split(" ");
    const names = ["server", "memory", "signals", "set-up", "acid"];
    this.runtime = await Promise.all(
      names.map(async (name) => {
        const object = join(this.scratch, `${name}.o`);
        const flags = ["-O1", "-w", ...PLAIN.split(" ").filter((flag) => flag !== "-fno-builtin")];
        const { failed, stderr } = await this.run([
          ...this.cc,
          ...flags,
          "-c",
          join(RUNTIME, `${name}.c`),
          "-o",
          object,
        ]);
        if (failed)
          throw new Inconclusive(`${this.cc[0]} cannot compile the runtime: ${firstError(stderr)}`);
        return object;
      }),
    );
    const table = await this.readelf("-s", ...this.runtime);
    for (const [, name] of table.matchAll(/ GLOBAL +\w+ +\d+ (\w+)$/gm)) this.supplied.add(name);
  }

  /** `path` is from `root`, so that is how the debugging information has it. */
  compile(
    root: string,
    path: string,
    object: string,
    flags: readonly string[] = [],
  ): Promise<Output> {
    mkdirSync(dirname(object), { recursive: true });
    return this.run(
      [...this.cc, ...this.flags, ...flags, "-x", "c", "-c", `./${path}`, "-o", object],
      root,
    );
  }

  /** The solution's calls of `wrapped` go to the runtime. Of two definitions the first counts. */
  async link(
    objects: readonly string[],
    wrapped: readonly string[],
    extra: readonly string[],
    program: string,
  ): Promise<Output> {
    const [whole, first] = [`${program}.o`, "-Wl,--allow-multiple-definition"];
    const wraps = wrapped.map((name) => `-Wl,--wrap=${name}`);
    const partial = await this.run([
      ...this.cc,
      "-r",
      "-nostdlib",
      "-no-pie",
      first,
      ...wraps,
      ...objects,
      "-o",
      whole,
    ]);
    if (partial.failed) return partial;
    return this.run([
      ...this.cc,
      "-no-pie",
      first,
      ...this.runtime,
      whole,
      ...extra,
      "-lm",
      "-pthread",
      "-o",
      program,
    ]);
  }

  async readelf(flags: string, ...files: readonly string[]): Promise<string> {
    const { failed, stdout, stderr } = await this.run([
      "readelf",
      "-W",
      ...flags.split(" "),
      ...files,
    ]);
    if (failed)
      throw new Inconclusive(`readelf cannot read what the compiler made: ${firstError(stderr)}`);
    return stdout;
  }

  /** Whether the runtime defines this name. */
  supplies(name: string): boolean {
    return this.supplied.has(name);
  }

  private async run([file, ...args]: readonly string[], cwd = this.scratch): Promise<Output> {
    if (this.running >= availableParallelism())
      await new Promise<void>((turn) => this.queue.push(turn));
    else this.running++;
    const { failed, timedOut, stdout, stderr } = await execa(file, args, {
      cwd,
      env: { LC_ALL: "C", TMPDIR: this.scratch },
      stdin: "ignore",
      reject: false,
      timeout: TOOL_SECONDS * 1000,
      cancelSignal: this.signal,
      killDescendants: true,
      killSignal: "SIGKILL",
    });
    const next = this.queue.shift();
    if (next) next();
    else this.running--;
    this.signal.throwIfAborted();
    return {
      failed,
      stdout: stdout ?? "",
      stderr: timedOut ? `error: it took over ${TOOL_SECONDS} s` : (stderr ?? ""),
    };
  }
}

export function firstError(stderr: string): string {
  const lines = stderr.split("\n");
  return (lines.find((line) => /error|undefined/.test(line)) ?? lines[0]).slice(0, 300);
}
