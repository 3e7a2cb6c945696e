import type { BackendName, Region } from "../api.d.ts";
import type { Job, Memory, Reply, Sleeper } from "./backend.ts";
import { yieldToOthers } from "./backoff.ts";
import { ASLEEP_ON, type Board, STARTED } from "./board.ts";
import { messageOf } from "./check.ts";
import { endOutput } from "./output.ts";
import { RealMachine } from "./real-machine.ts";
import { attachRegion } from "./region.ts";

type Task = (region: Region, args: unknown) => unknown;

let procnum: number | undefined;
let peers: Board = [];
let bundledTask: Task | undefined;

/** See bundle.ts. */
export function setBundledTask(task: Task): void {
  bundledTask = task;
}

export function myProcnum(): number {
  if (procnum !== undefined) return procnum;
  throw new Error("myProcnum() needs a task of runProcessors; the launching thread has no number");
}

export function procnumIfAny(): number | undefined {
  return procnum;
}

/** In a task: the offset of the struct that another processor sleeps on, or -1. */
export function asleepOn(other: number): number {
  return Atomics.load(peers[other], ASLEEP_ON) - 1;
}

/** The life of a processor. Returns the handler for the launcher's two messages. */
export function serve(
  backend: BackendName,
  memory: Memory,
  sleeperFor: (row: Int32Array) => Sleeper,
  reply: (message: Reply) => void,
): (message: Job | "go") => void {
  const go = Promise.withResolvers<void>();

  async function run(job: Job): Promise<void> {
    procnum = job.procnum;
    peers = memory.board;
    const machine = new RealMachine(memory, { procnum, ...sleeperFor(memory.board[procnum]) });
    const region = attachRegion(backend, memory.buffer, machine);
    const task = bundledTask ?? (await load(job.task));
    const args = job.json === undefined ? undefined : JSON.parse(job.json);
    reply({ kind: "ready" });
    await go.promise;
    lineUp(memory.board, job);
    const json = resultAsJson(await task(region, args));
    // Opening the streams takes longer than all else, and a scenario prints nothing.
    if (!bundledTask) await endOutput();
    reply({ kind: "returned", json });
  }

  async function fail(error: unknown): Promise<void> {
    await endOutput();
    reply({ kind: "threw", message: messageOf(error), stack: (error as Error)?.stack });
  }

  for (const event of ["uncaughtException", "unhandledRejection"]) {
    // A task that listens for these itself may go on.
    process.on(event, (error) => process.listenerCount(event) > 1 || fail(error));
  }
  return (message) => (message === "go" ? go.resolve() : void run(message).catch(fail));
}

async function load(url: string): Promise<Task> {
  const { default: task } = await import(url);
  if (typeof task !== "function") throw new TypeError(`${url} must export a default function`);
  return task;
}

/** "go" reaches the processors one by one; a short task could end before the next one began. */
function lineUp(board: Board, job: Job): void {
  Atomics.store(board[job.procnum], STARTED, 1);
  for (const row of board.slice(0, job.count)) {
    while (Atomics.load(row, STARTED) === 0) yieldToOthers();
  }
}

function resultAsJson(result: unknown): string {
  try {
    return JSON.stringify(result) ?? "null";
  } catch (error) {
    throw new TypeError(`the task's return value must be JSON: ${messageOf(error)}`);
  }
}
