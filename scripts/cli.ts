// What the commands share: flags, numbers, output and exit codes.
import { parseArgs } from "node:util";
import { Sources } from "../src/answer/files.ts";
import type { BackendName } from "../src/api.d.ts";
import { columns, listed } from "../src/base/text.ts";
import { oneOf, UsageError } from "../src/base/usage-error.ts";
import { FAULTS } from "../src/faults/faults.ts";
import { BACKEND_NAMES } from "../src/machine/backend.ts";
import { messageOf } from "../src/machine/check.ts";
import { endOutput } from "../src/machine/output.ts";
import { checkBackend } from "../src/machine/region.ts";

const USAGE_ERROR = 2;
const HARNESS_ERROR = 70;

/** Each flag's placeholder (empty for a switch) and its line of help. */
type Flags = Record<string, readonly [placeholder: string, help: string]>;
type Values<F extends Flags> = { [K in keyof F]?: F[K][0] extends "" ? boolean : string } & {
  json?: boolean;
};

interface Command<F extends Flags> {
  readonly name: string;
  /** The placeholder of its optional argument, if it has one. With "..." it takes one or more. */
  readonly argument?: string;
  readonly about: string;
  readonly flags: F;
  /** Returns the exit code. */
  run(values: Values<F>, ...args: string[]): Promise<number>;
}

export async function command<const F extends Flags>(spec: Command<F>): Promise<never> {
  const flags: Flags = {
    ...spec.flags,
    json: ["", "one JSON document on stdout, and all else on stderr"],
    help: ["", "this text"],
  };
  let code = 0;
  try {
    const { values, positionals } = parse(flags);
    const extra = spec.argument?.endsWith("...") ? undefined : positionals[spec.argument ? 1 : 0];
    if (extra !== undefined) throw new UsageError(`unexpected argument ${JSON.stringify(extra)}`);
    if (values.help) print(help(spec, flags));
    else code = await spec.run(values as Values<F>, ...positionals);
  } catch (error) {
    note(`${spec.name}: ${messageOf(error)}`);
    code = error instanceof UsageError ? USAGE_ERROR : HARNESS_ERROR;
  }
  await Promise.all(writes);
  if (lost) {
    note(`${spec.name}: its output was lost: ${messageOf(lost)}`);
    code = HARNESS_ERROR;
  }
  await endOutput([stdout, stderr]);
  process.exit(code);
}

// A command may replace `process.stdout` while the answer's code runs.
const { stdout, stderr } = process;
const writes: Promise<void>[] = [];
const closed = new Set<NodeJS.WriteStream>();
let lost: Error | undefined;
// Each write's callback gets the error too.
for (const stream of [stdout, stderr]) stream.on("error", () => {});

function write(stream: NodeJS.WriteStream, text: string): void {
  const { promise, resolve } = Promise.withResolvers<void>();
  writes.push(promise);
  stream.write(text, (error?: NodeJS.ErrnoException | null) => {
    // A reader that has seen enough, like `head`, is no reason to fail.
    if (error?.code === "EPIPE") closed.add(stream);
    if (error && !closed.has(stream)) lost ??= error;
    resolve();
  });
}

export function print(text: string): void {
  write(stdout, `${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

export function note(text: string): void {
  write(stderr, `${text}\n`);
}

/** `1000000`, `1_000_000`, `1,000,000` and `1e6` are the same. */
export function parseNumber(flag: string, text: string): number {
  const isGrouped = /^\d{1,3}((,\d{3})+|(_\d{3})+)$/.test(text);
  if (isGrouped) return Number(text.replace(/[,_]/g, ""));
  if (/^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new UsageError(
    `--${flag} must be a number like 1000, 1_000, 1,000 or 1e3; got ${JSON.stringify(text)}`,
  );
}

/** The name of one of our breaks, or of one that the author has marked. */
export async function parseBreak(text: string | undefined): Promise<string | undefined> {
  if (text === undefined || Object.hasOwn(FAULTS, text)) return text;
  const { breakNames } = await import("../src/faults/patch.ts");
  return oneOf("--break", text, breakNames(new Sources()));
}

/** A back end that exists and can run here. */
export function parseBackend(text: string): BackendName {
  const backend = oneOf("--backend", text, BACKEND_NAMES);
  try {
    checkBackend(backend);
    return backend;
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

function parse(flags: Flags): Pick<ReturnType<typeof parseArgs>, "values" | "positionals"> {
  const options = Object.fromEntries(
    Object.entries(flags).map(([name, [value]]) => [
      name,
      { type: value ? "string" : "boolean" } as const,
    ]),
  );
  // Not strict, so that the errors are ours and can say what is allowed.
  const { values, positionals, tokens } = parseArgs({
    options: { ...options, help: { type: "boolean", short: "h" } },
    strict: false,
    tokens: true,
  });
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(flags, name)) {
      const allowed = Object.keys(flags).map((flag) => `--${flag}`);
      throw new UsageError(`unknown flag ${rawName}; the flags are ${listed(allowed, "and")}`);
    }
    const [placeholder] = flags[name];
    if (!placeholder && value !== undefined) throw new UsageError(`${rawName} accepts no value`);
    if (placeholder && (value === undefined || (!inlineValue && value.startsWith("--")))) {
      throw new UsageError(`${rawName} needs a value: ${rawName} ${placeholder}`);
    }
  }
  return { values, positionals };
}

function help({ name, argument, about }: Omit<Command<Flags>, "run">, flags: Flags): string {
  const rows = Object.entries(flags).map(([flag, [value, text]]) => [`  --${flag} ${value}`, text]);
  const shown = argument?.endsWith("...") ? argument : `[${argument}]`;
  const usage = `${name}${argument ? ` ${shown}` : ""} [flags]`;
  return [
    `Usage: bun run ${usage}`,
    `   or: semlab ${usage}`,
    "",
    about,
    "",
    ...columns(rows),
  ].join("\n");
}
