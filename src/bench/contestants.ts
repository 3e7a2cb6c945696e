import { join } from "node:path";
import { execa } from "execa";
import type { BackendName } from "../api.d.ts";
import { fifoAt, fifoBytes, fifoInit, MYFIFO_BUFSIZ } from "../library/fifo.ts";
import { SEM_BYTES, semAt, semInit } from "../library/sem.ts";
import { BACKEND_NAMES } from "../machine/backend.ts";
import { BACKENDS, createRegion } from "../machine/region.ts";
import { runProcessors } from "../machine/run.ts";
import { lapOfPostMessage } from "./post-message.ts";
import type { Lap } from "./result.ts";
import type { Load } from "./stream.ts";

export const BATCH = 256;

export interface Contestant {
  readonly name: string;
  /** `semlab` is ours. A `yardstick` has one writer, and is also held against our batches from 63. */
  readonly kind?: "semlab" | "yardstick";
  /** [writers, batch, millions of words in all]: a second's work or a few. */
  readonly loads: readonly (readonly [number, number, number])[];
  /** Makes it ready to run, or returns why it cannot. */
  prepare(scratch: string): Promise<string | null>;
  lap(load: Load, signal: AbortSignal, scratch: string): Promise<Lap>;
}

export const CONTESTANTS: readonly Contestant[] = [
  ...BACKEND_NAMES.map(semlab),
  inC("posix", "-DPOSIX", [2, 0.15, 0.15]),
  inC("tuned", "-DYIELDS=64", [8, 8, 1.5]),
  ringbuf("ringbuf.js", false),
  ringbuf("ringbuf.js, 32-bit halves", true),
  {
    name: "postMessage",
    loads: [
      [1, 1, 0.5],
      [1, BATCH, 20],
    ],
    prepare: async () => null,
    lap: lapOfPostMessage,
  },
  {
    name: "multithreading",
    loads: [[1, 1, 0.05]],
    prepare: async () => unlessInstalled("multithreading"),
    lap: (load, signal) =>
      lapOfProgram(
        [process.execPath, "--no-orphans", here("multithreading.ts"), JSON.stringify(load)],
        signal,
      ),
  },
];

function semlab(backend: BackendName): Contestant {
  return {
    name: `semlab ${backend}`,
    kind: "semlab",
    loads: [
      [1, 1, 8],
      [8, 1, 8],
      [63, 1, 8],
      [1, BATCH, 200],
      [8, BATCH, 200],
      [63, BATCH, 600],
    ],
    prepare: async () => BACKENDS[backend].whyUnavailable(),
    async lap(args, signal) {
      using region = createRegion(fifoBytes() + SEM_BYTES, { backend });
      fifoInit(fifoAt(region));
      semInit(semAt(region, fifoBytes()), 0);
      const options = { count: 1 + args.writers, task: here("semlab-task.ts"), args, signal };
      return (await runProcessors<Lap>(region, options))[0];
    },
  };
}

function ringbuf(name: string, asHalves: boolean): Contestant {
  return {
    name,
    kind: "yardstick",
    loads: [
      [1, 1, 4],
      [1, BATCH, 50],
    ],
    prepare: async () => unlessInstalled("ringbuf.js"),
    async lap(load, signal) {
      // Its two indexes, the slots, and the one element that it keeps free.
      using region = createRegion(8 + 8 * MYFIFO_BUFSIZ + (asHalves ? 4 : 8));
      const options = {
        count: 2,
        task: here("ringbuf-task.ts"),
        args: { ...load, asHalves },
        signal,
      };
      return (await runProcessors<Lap>(region, options))[0];
    },
  };
}

function inC(build: string, define: string, millions: readonly number[]): Contestant {
  return {
    name: `C ${build}`,
    loads: [1, 8, 63].map((writers, n) => [writers, 1, millions[n]]),
    async prepare(scratch) {
      if (!Bun.which("cc")) return "there is no C compiler (cc)";
      const flags = [
        "-O2",
        "-pthread",
        define,
        here("fifo-baseline.c"),
        "-o",
        join(scratch, build),
      ];
      const { failed, stderr } = await execa("cc", flags, { reject: false, timeout: 60_000 });
      if (failed) return `it does not compile here: ${stderr.split("\n")[0]}`;
      const trial = await execa(join(scratch, build), ["1", "1"], {
        reject: false,
        timeout: 60_000,
      });
      return trial.failed ? `it does not run here: ${trial.stderr.split("\n")[0]}` : null;
    },
    lap: ({ writers, each }, signal, scratch) =>
      lapOfProgram([join(scratch, build), `${writers}`, `${each}`], signal),
  };
}

/** A program that prints its words a second. */
async function lapOfProgram([file, ...args]: string[], cancelSignal: AbortSignal): Promise<Lap> {
  const options = { cancelSignal, killDescendants: true, reject: false };
  const { failed, stdout, stderr } = await execa(file, args, options);
  cancelSignal.throwIfAborted();
  if (!failed && Number(stdout) > 0) return { wordsPerSecond: Number(stdout) };
  throw new Error(
    /^\w*error: (.*)/im.exec(stderr)?.[1] ?? (stderr.split("\n")[0] || "it printed no rate"),
  );
}

function unlessInstalled(name: string): string | null {
  try {
    Bun.resolveSync(name, import.meta.dir);
    return null;
  } catch {
    return `the package is not installed (bun add -d ${name})`;
  }
}

function here(file: string): string {
  return join(import.meta.dir, file);
}
