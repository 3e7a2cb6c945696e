import { type Pointer, toArrayBuffer } from "bun:ffi";
import type { Allocation, Backend, Child, Listener, Memory } from "./backend.ts";
import { BOARD_BYTES, boardIn } from "./board.ts";
import { messageOf } from "./check.ts";
import { checked, libc, MAP_REPLACE, MAP_SHARED, MFD_CLOEXEC, PROT_READ_WRITE } from "./libc.ts";
import { sendWakeup } from "./signals.ts";

/** Where a child finds the shared memory: the first descriptor after standard error. */
export const INHERITED_FD = 3;

/**
 * Each processor is a process. The memory is a memfd, which has no name in any folder, so however
 * the run ends no file is left. The board comes first in it, then the caller's bytes.
 */
export const processes: Backend = {
  entry: `${import.meta.dir}/process-main.ts`,

  whyUnavailable(): string | null {
    try {
      libc();
      return null;
    } catch (error) {
      return messageOf(error);
    }
  },

  allocate(bytes: number): Allocation {
    const { fd, ...memory } = createMemory(bytes);
    return { ...memory, spawn: (...how) => spawnProcess(fd, bytes, ...how) };
  },
};

/** Zeroed memory, and the descriptor by which a child can map it. */
export function createMemory(bytes: number): Memory & { fd: number; release(): void } {
  const c = libc();
  const fd = checked("memfd_create", c.memfd_create(Buffer.from("semlab\0"), MFD_CLOEXEC));
  try {
    checked("ftruncate", c.ftruncate(fd, BOARD_BYTES + bytes));
    const { unmap, ...memory } = mapMemory(fd, bytes);
    const release = (): void => {
      checked("close", c.close(fd));
      unmap();
    };
    return { ...memory, fd, release };
  } catch (error) {
    c.close(fd);
    throw error;
  }
}

export function mapMemory(fd: number, bytes: number): Memory & { unmap(): void } {
  const size = BOARD_BYTES + bytes;
  const mapped = checked("mmap", libc().mmap(null, size, PROT_READ_WRITE, MAP_SHARED, fd, 0));
  const address = Number(mapped) as Pointer;
  const board = boardIn(toArrayBuffer(address, 0, BOARD_BYTES));
  const buffer = toArrayBuffer(address, BOARD_BYTES, bytes);
  return {
    buffer,
    board,
    wake: (procnum) => sendWakeup(board[procnum]),
    unmap(): void {
      // Detaching empties every view, so that a stale one cannot touch unmapped memory. If native
      // code has pinned the buffer it stays attached; then private pages take the mapping's place.
      if (!buffer.detached) buffer.transfer(0);
      if (buffer.detached) checked("munmap", libc().munmap(address, size));
      else checked("mmap", libc().mmap(address, size, PROT_READ_WRITE, MAP_REPLACE, -1, 0));
    },
  };
}

function spawnProcess(fd: number, bytes: number, listener: Listener, bundle?: Blob): Child {
  // --no-orphans has the kernel kill the child when its parent dies, even by SIGKILL.
  const flags = ["--no-orphans", "--no-env-file"];
  const child = Bun.spawn(
    [process.execPath, ...flags, bundle ? "-" : processes.entry, String(bytes)],
    {
      stdio: [bundle ?? "ignore", "inherit", "inherit", fd],
      // A compiled program would otherwise start itself again. process-main.ts takes this out.
      env: { ...process.env, BUN_BE_BUN: "1" },
      serialization: "json",
      ipc: (message) => listener.onMessage(message),
      onExit(_child, code, signal): void {
        listener.onDeath(signal ? `was killed by ${signal}` : `exited with code ${code}`);
      },
    },
  );
  return {
    send(message): void {
      try {
        child.send(message);
      } catch {
        // It has just died, and onExit will say how.
      }
    },
    async stop(): Promise<void> {
      child.kill("SIGKILL");
      await child.exited;
    },
  };
}
