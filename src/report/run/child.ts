import { join } from "node:path";
import { execa } from "execa";
import * as v from "valibot";
import { scrub } from "./logs.ts";

/** A last resort: scenarios have their own watchdog. */
const LIMIT_SECONDS = 600;

export interface Answer<T> {
  /** Exactly one of these two is null. */
  readonly value: T | null;
  readonly error: string | null;
  readonly log: string;
  readonly isOutOfTime?: boolean;
}

/** Runs one of the commands of the project at `root`, with `--json`. Whatever is not a well-formed answer is a harness error. */
export async function ask<S extends v.GenericSchema>(
  schema: S,
  root: string,
  [command, ...args]: readonly string[],
  pinnedTo: readonly number[] | null = null,
  limit = LIMIT_SECONDS,
): Promise<Answer<v.InferOutput<S>>> {
  const script = join(root, "scripts", `${command}.ts`);
  const pin = pinnedTo ? ["taskset", "-c", pinnedTo.join(",")] : [];
  const [file, ...rest] = [...pin, process.execPath, "--no-orphans", script, ...args, "--json"];
  const child = execa(file, rest, {
    reject: false,
    stdin: "ignore",
    env: { NO_COLOR: "1", FORCE_COLOR: undefined },
  });
  // Ticks and not execa's timeout, so that time spent stopped by Ctrl-Z does not count.
  let seconds = 0;
  const timer = setInterval(() => ++seconds === limit && child.kill("SIGKILL"), 1000);
  const { stdout, stderr, exitCode, signal, code } = await child;
  clearInterval(timer);

  const log = scrub(stderr ?? "", root);
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), scrub(stdout ?? "", root));
  if (parsed.success && !signal) return { value: parsed.output, error: null, log };
  let error =
    log.split("\n").findLast((line) => line.startsWith(`${command}: `)) ||
    log.trim().split("\n").at(-1) ||
    `${command} gave no result (${code ?? `exit ${exitCode}`})`;
  if (signal) error = `${command} was killed by ${signal}`;
  if (seconds >= limit) error = `${command} did not end within ${limit} s`;
  return { value: null, error, log, isOutOfTime: seconds >= limit };
}
