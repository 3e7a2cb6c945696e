// Runs the compiler and the programs of binutils.
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { execa } from "execa";
import pLimit from "p-limit";
import { BACKENDS } from "../../machine/region.ts";
import { Inconclusive } from "../result.ts";

const TOOL_SECONDS = 30;

/** The tools run in other folders, so a relative path is made absolute. */
export function compilerCommand(): string[] {
  const cc = process.env.CC?.trim() || "cc";
  const [file, ...args] = existsSync(cc) ? [cc] : cc.split(/\s+/);
  return [file.includes("/") ? resolve(file) : file, ...args];
}

/** Why `verify` cannot run on this system, or null if it can. */
export function whyUnavailable(cc = compilerCommand()): string | null {
  if (process.platform !== "linux") return `it needs Linux, and this is ${process.platform}`;
  const reason = BACKENDS.processes.whyUnavailable();
  if (reason) return reason;
  if (!Bun.which(cc[0]))
    return `it needs a C compiler, and there is no ${cc[0]}; install gcc or clang, or set CC`;
  const missing = ["readelf", "objcopy", "objdump"].find((tool) => !Bun.which(tool));
  return missing ? `it needs ${missing}, which comes with binutils` : null;
}

export interface Output {
  readonly stdout: string;
  /** If the tool failed: the first line that says why. */
  readonly error: string | null;
}

/** No more tools run at once than there are cores, however many solutions are being built. */
const inTurn = pLimit(availableParallelism());

export class Tools {
  /** All output, the compiler's own too, goes under `scratch`. `version` is the compiler's. */
  constructor(
    readonly scratch: string,
    private readonly signal: AbortSignal,
    readonly version = "",
  ) {}

  /** Asks the compiler for its version. That stays empty if the signal stops it. */
  static async find(scratch: string, signal: AbortSignal): Promise<Tools> {
    const output = await new Tools(scratch, signal).cc(["--version"]).catch(() => undefined);
    return new Tools(scratch, signal, output?.stdout.split("\n")[0]);
  }

  /** Resolves when no tool is running. */
  static async idle(): Promise<void> {
    while (inTurn.activeCount + inTurn.pendingCount > 0) await Bun.sleep(5);
  }

  get isClang(): boolean {
    return this.version.includes("clang");
  }

  /** The same tools, stopped by another signal. */
  until(signal: AbortSignal): Tools {
    return new Tools(this.scratch, signal, this.version);
  }

  cc(args: readonly string[], cwd?: string): Promise<Output> {
    return this.run([...compilerCommand(), ...args], cwd);
  }

  /** For a tool that has no reason to fail. Returns what it prints. */
  async binutils(...command: readonly string[]): Promise<string> {
    const { stdout, error } = await this.run(command);
    if (error)
      throw new Inconclusive(
        "toolchain",
        `${command[0]} cannot read what the compiler made: ${error}`,
      );
    return stdout;
  }

  /** For a build tool. It gets none of this process's variables, such as MAKEFLAGS, but the PATH. */
  async ask(command: readonly string[], cwd: string): Promise<string> {
    if (!Bun.which(command[0])) throw new Error(`there is no ${command[0]}; install it`);
    const { stdout, error } = await this.run(command, cwd, { PATH: process.env.PATH });
    if (error) throw new Error(error);
    return stdout;
  }

  private async run(
    [file, ...args]: readonly string[],
    cwd = this.scratch,
    env = process.env,
  ): Promise<Output> {
    const { failed, timedOut, stdout, stderr, exitCode } = await inTurn(() => {
      this.signal.throwIfAborted();
      const child = execa(file, args, {
        cwd,
        env: { ...env, LC_ALL: "C", TMPDIR: this.scratch },
        extendEnv: false,
        stdin: "ignore",
        reject: false,
        timeout: 1000 * TOOL_SECONDS,
        cancelSignal: this.signal,
        killDescendants: true,
        killSignal: "SIGKILL",
      });
      child.nodeChildProcess.on("exit", () => child.kill()); // a Makefile may leave something running
      return child;
    });
    this.signal.throwIfAborted();
    if (timedOut) return { stdout, error: `error: it ran for over ${TOOL_SECONDS} s` };
    return {
      stdout,
      error: failed ? firstError(stderr) || `error: ${file} exited with ${exitCode}` : null,
    };
  }
}

/** The line of a compiler's or a linker's output that first tells of an error. */
function firstError(stderr: string): string {
  const lines = stderr.split("\n").filter((line) => /^\S/.test(line));
  const first = lines.find((line) => /(^|: )((fatal )?error: |undefined reference)/i.test(line));
  return (first ?? lines[0] ?? "").slice(0, 300);
}
