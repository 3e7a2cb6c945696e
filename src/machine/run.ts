import { existsSync } from "node:fs";
import type { Region, RunOptions } from "../api.d.ts";
import type { Allocation, Child, Job, Listener } from "./backend.ts";
import { PID } from "./board.ts";
import { checkWhole, messageOf, show } from "./check.ts";
import { N_PROC } from "./machine.ts";
import { BACKENDS, isSharedMemory, ownershipOf } from "./region.ts";

/** A processor threw or died. */
export class ProcessorError extends Error {
  override readonly name = "ProcessorError";

  constructor(
    readonly procnum: number,
    what: string,
    /** It failed to start or to load its modules, so the task never ran. */
    readonly inSetup: boolean,
    stack?: string,
  ) {
    super(`processor ${procnum} ${what}`, stack ? { cause: stack } : undefined);
  }
}

export function runProcessors<T = unknown>(region: Region, options: RunOptions): Promise<T[]> {
  return runBundled(region, options, undefined);
}

/** `runProcessors`, from a bundle that has the task in it. */
export async function runBundled<T>(
  region: Region,
  options: RunOptions,
  bundle: Blob | undefined,
): Promise<T[]> {
  const ownership = ownershipOf(region);
  const { count, task, args, signal } = options ?? {};
  checkWhole("count", count, 1, N_PROC);
  const job = { count, task: taskUrl(task), json: argsAsJson(args) };
  if (!existsSync(BACKENDS[region.backend].entry)) {
    throw new Error(
      "semlab cannot be bundled, since each processor starts from a file of the package. " +
        "Build with --external semlab, and keep it installed beside the program",
    );
  }
  if (ownership.running) throw new Error("processors already run on this region; await that run");
  signal?.throwIfAborted();

  const { memory } = ownership;
  const children: Child[] = [];
  const outcome = Promise.withResolvers<T[]>();
  const abort = (): void => outcome.reject(signal?.reason);
  signal?.addEventListener("abort", abort);
  ownership.running = true;
  try {
    Promise.try(launch<T>, memory, bundle, job, children, outcome).catch(outcome.reject);
    return await outcome.promise;
  } finally {
    signal?.removeEventListener("abort", abort);
    // A pid leaves the table before its process is reaped and the number can be used again.
    for (const row of memory.board) Atomics.store(row, PID, 0);
    await Promise.all(children.map((child) => child.stop()));
    for (const row of memory.board) row.fill(0);
    ownership.running = false;
  }
}

/** Fills `children` and settles `outcome`. A processor that has returned stays until the end. */
function launch<T>(
  memory: Allocation,
  bundle: Blob | undefined,
  job: Omit<Job, "procnum">,
  children: Child[],
  outcome: PromiseWithResolvers<T[]>,
): void {
  const results = new Map<number, T>();
  let ready = 0;

  for (let procnum = 0; procnum < job.count; procnum++) {
    const listener: Listener = {
      onMessage(reply): void {
        if (reply?.kind === "threw") {
          const what = `threw: ${reply.message}`;
          outcome.reject(new ProcessorError(procnum, what, ready < job.count, reply.stack));
        }
        if (reply?.kind === "ready" && ++ready === job.count)
          for (const c of children) c.send("go");
        if (reply?.kind === "returned") results.set(procnum, JSON.parse(reply.json));
        if (results.size === job.count)
          outcome.resolve(children.map((_, n) => results.get(n) as T));
      },
      onDeath(cause): void {
        // The deaths that follow the outcome are our own doing, and the board may be gone by then.
        if (Bun.peek.status(outcome.promise) !== "pending") return;
        Atomics.store(memory.board[procnum], PID, 0);
        outcome.reject(new ProcessorError(procnum, cause, ready < job.count));
      },
    };
    const child = memory.spawn(listener, bundle);
    children.push(child);
    child.send({ ...job, procnum });
  }
}

function taskUrl(task: URL | string): string {
  if (!(task instanceof URL) && typeof task !== "string") {
    throw new TypeError(`task must be the URL or path of a module; got ${show(task)}`);
  }
  const path = task instanceof URL || task.startsWith("file:") ? Bun.fileURLToPath(task) : task;
  if (!existsSync(path)) throw new Error(`task must be a module that exists; got ${path}`);
  return Bun.pathToFileURL(path).href;
}

function argsAsJson(args: unknown): string | undefined {
  function unlessShared(this: Record<string, unknown>, key: string, value: unknown): unknown {
    if (!isSharedMemory(this[key])) return value;
    throw new TypeError(
      "it holds shared memory, which would arrive as a copy. " +
        "Put all that is shared in the run's region, and pass offsets",
    );
  }
  try {
    return JSON.stringify(args, unlessShared);
  } catch (error) {
    throw new TypeError(`args must be JSON: ${messageOf(error)}`);
  }
}
