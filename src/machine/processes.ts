// The assignment's mmap and fork. Bun cannot fork, so each child is started afresh, inherits the
// memory's descriptor, and maps it for itself.
import { type Pointer, toArrayBuffer } from "bun:ffi";
import type { Child, Listener, Memory } from "./backend.ts";
import { BOARD_BYTES, boardIn } from "./board.ts";
import { checked, libc, MAP_SHARED, PROT_READ_WRITE } from "./libc.ts";
import { unmap } from "./mapping.ts";
import { sendWakeup } from "./signals.ts";

/** The table of pids comes first in the mapping, then the caller's bytes. */
export function mapMemory(fd: number, bytes: number): Memory & { unmap(): void } {
  const size = BOARD_BYTES + bytes;
  const mapped = checked("mmap", libc().mmap(null, size, PROT_READ_WRITE, MAP_SHARED, fd, 0));
  const address = Number(mapped) as Pointer;
  const board = boardIn(toArrayBuffer(address, 0, BOARD_BYTES));
  const buffer = toArrayBuffer(address, BOARD_BYTES, bytes);
  const wake = (procnum: number): void => sendWakeup(board[procnum]);
  return { buffer, board, wake, unmap: () => unmap(buffer, address, size) };
}

/** Starts one processor. It reads its program from `code`, if that is given. */
export function spawnProcess(args: string[], fd: number, listener: Listener, code?: Blob): Child {
  const child = Bun.spawn([process.execPath, ...args], {
    stdio: [code ?? "ignore", "inherit", "inherit", fd],
    env: { ...process.env, BUN_BE_BUN: "1" }, // or a compiled program would start itself again
    serialization: "json",
    ipc: (message) => listener.onMessage(message),
    onExit: (_child, status, signal) =>
      listener.onDeath(signal ? `was killed by ${signal}` : `exited with code ${status}`),
  });
  return {
    send(message): void {
      try {
        child.send(message);
      } catch {} // It has just died, and onExit will say how.
    },
    async stop(): Promise<void> {
      child.kill("SIGKILL");
      await child.exited;
    },
  };
}
