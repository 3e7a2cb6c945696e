import type { Allocation, Backend, Child, Listener, Memory, Reply, Sleeper } from "./backend.ts";
import { BOARD_BYTES, boardIn, PENDING } from "./board.ts";

const STOP_WAIT_MS = 1000;

export interface Buffers {
  readonly buffer: SharedArrayBuffer;
  readonly board: SharedArrayBuffer;
}

/** Each processor is a Worker, which sleeps in `Atomics.wait` on its own PENDING word. */
export const workers: Backend = {
  entry: `${import.meta.dir}/worker-main.ts`,
  whyUnavailable: () => null,

  allocate(bytes: number): Allocation {
    const buffers = {
      buffer: new SharedArrayBuffer(bytes),
      board: new SharedArrayBuffer(BOARD_BYTES),
    };
    return {
      ...workerMemory(buffers),
      spawn: (...how) => spawnWorker(buffers, ...how),
      release() {}, // A SharedArrayBuffer is freed by the collector.
    };
  },
};

export function workerMemory(buffers: Buffers): Memory {
  const board = boardIn(buffers.board);
  return {
    buffer: buffers.buffer,
    board,
    wake(procnum: number): void {
      Atomics.store(board[procnum], PENDING, 1);
      Atomics.notify(board[procnum], PENDING);
    },
  };
}

/** A signal would have been handled and forgotten while unmasked; here it is dropped later. */
export function workerSleeper(row: Int32Array): Sleeper {
  let masked = false;
  const dropUnmasked = (): void => {
    if (!masked) Atomics.store(row, PENDING, 0);
  };
  return {
    mask(): void {
      dropUnmasked();
      masked = true;
    },
    unmask(): void {
      masked = false;
    },
    suspend(milliseconds: number): void {
      dropUnmasked();
      Atomics.wait(row, PENDING, 0, milliseconds);
      Atomics.store(row, PENDING, 0);
    },
  };
}

function spawnWorker(buffers: Buffers, listener: Listener, bundle?: Blob): Child {
  const entry = bundle ? URL.createObjectURL(bundle) : workers.entry;
  // Unless told, a Worker gets the environment as it was when the program began.
  const worker = new Worker(entry, { env: { ...process.env } as Record<string, string> });
  // A channel of our own, since a task may do what it likes with the Worker's.
  const { port1: port, port2: theirs } = new MessageChannel();
  const closed = Promise.withResolvers<void>();
  let isIdle = false;
  port.onmessage = ({ data }: MessageEvent<Reply>): void => {
    isIdle = Boolean(bundle) && data.kind === "returned"; // a scenario leaves no timers behind
    listener.onMessage(data);
  };
  worker.addEventListener("error", ({ error, message }) => {
    // Under `bun test` a stray error comes here, as text that begins with a piece of the source.
    const thrown = error?.message ?? /^\w*error: (.*)/im.exec(Bun.stripANSI(message))?.[1];
    listener.onDeath(thrown ? `threw: ${thrown}` : `crashed: ${message}`);
  });
  worker.addEventListener("close", (event) => {
    listener.onDeath(`exited with code ${(event as CloseEvent).code}`);
    closed.resolve();
  });
  worker.postMessage({ ...buffers, port: theirs }, [theirs]);
  return {
    send: (message) => port.postMessage(message),
    stop(): Promise<void> {
      if (bundle) URL.revokeObjectURL(entry);
      port.close();
      worker.terminate();
      // Taking a Worker apart costs more than starting it, and an exit spares that.
      if (isIdle) return Promise.resolve();
      // One inside a native call ends only when that returns, and then runs no more code.
      const giveUp = setTimeout(closed.resolve, STOP_WAIT_MS);
      return closed.promise.finally(() => clearTimeout(giveUp));
    },
  };
}
