// The back end on which each processor is a process.
import type { Allocation, Backend, Memory } from "./backend.ts";
import { BOARD_BYTES } from "./board.ts";
import { messageOf } from "./check.ts";
import { checked, libc } from "./libc.ts";
import { namelessFile } from "./mapping.ts";
import { mapMemory, spawnProcess } from "./processes.ts";
import { SYSTEMS, system } from "./systems.ts";

/** Where a child finds the shared memory: the first descriptor after standard error. */
export const INHERITED_FD = 3;
const PROBE_LIMIT_MS = 60_000;

let probed: { failure: string | null } | undefined;

export const processes: Backend = {
  entry: `${import.meta.dir}/process-main.ts`,

  whyUnavailable(isNamed = false): string | null {
    try {
      if (SYSTEMS[process.platform]?.isUntested && !isNamed)
        return `it is untested on ${process.platform}, so it runs only with --backend processes`;
      if (system().isUntested) probed ??= { failure: probe() };
      return probed?.failure ?? (libc() && null);
    } catch (error) {
      return messageOf(error);
    }
  },

  allocate(bytes: number): Allocation {
    const { fd, ...memory } = createMemory(bytes);
    // --no-orphans has the kernel kill the child when its parent dies, even by SIGKILL.
    const flags = [
      "--no-env-file",
      ...(system().diesWithLauncher === "by watching" ? [] : ["--no-orphans"]),
    ];
    const args = (bundle?: Blob): string[] => [
      ...flags,
      bundle ? "-" : processes.entry,
      `${bytes}`,
      `${process.pid}`,
    ];
    return {
      ...memory,
      spawn: (listener, bundle) => spawnProcess(args(bundle), fd, listener, bundle),
    };
  },
};

/** Zeroed memory, and the descriptor by which a child can map it. */
export function createMemory(bytes: number): Memory & { fd: number; release(): void } {
  const c = libc();
  const fd = namelessFile();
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

/** In a child, since a wrong constant may crash it. Returns what went wrong, if anything did. */
function probe(): string | null {
  const { success, stdout, signalCode, exitCode } = Bun.spawnSync(
    [process.execPath, `${import.meta.dir}/probe-main.ts`],
    {
      env: { ...process.env, BUN_BE_BUN: "1" },
      timeout: PROBE_LIMIT_MS,
      killSignal: "SIGKILL",
    },
  );
  return success
    ? null
    : `a probe of its signals failed: ${`${stdout}`.trim() || (signalCode ?? `exit ${exitCode}`)}`;
}
