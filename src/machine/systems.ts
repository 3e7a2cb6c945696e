// All that differs between the systems on which processes can run.
import { constants } from "node:os";

export interface System {
  /** Nobody has run it there. So it runs only when it is asked for by name, and after a probe. */
  readonly isUntested: boolean;
  readonly needs: string;
  /** The libraries that have the C functions and `dlsym`, and the function that finds errno. */
  readonly library: string;
  readonly loader: string;
  readonly errno: string;
  readonly SIG_BLOCK: number;
  readonly SIG_UNBLOCK: number;
  readonly MAP_ANON: number;
  /** Where the shared memory comes from: memfd_create, or a temporary file that is unlinked at once. */
  readonly memory: "memfd" | "file";
  /**
   * A wake-up must reach the main thread, since Bun's other threads would swallow it. On Linux tgkill
   * names that thread. On macOS kill picks the first thread that is not masked, and a signal that all
   * have masked waits on the first; the main thread is the first.
   */
  readonly sends: "tgkill" | "kill";
  /** On macOS sigprocmask acts on every thread, and the others must stay masked. */
  readonly unmasks: "sigprocmask" | "pthread_sigmask";
  /** On macOS `--no-orphans` needs the event loop, which a processor never returns to. */
  readonly diesWithLauncher: "by --no-orphans" | "by watching";
}

export const SYSTEMS: Partial<Record<NodeJS.Platform, System>> = {
  linux: {
    isUntested: false,
    needs: "glibc 2.30 or later",
    library: "libc.so.6",
    loader: "libdl.so.2",
    errno: "__errno_location",
    SIG_BLOCK: 0,
    SIG_UNBLOCK: 1,
    MAP_ANON: 0x20,
    memory: "memfd",
    sends: "tgkill",
    unmasks: "sigprocmask",
    diesWithLauncher: "by --no-orphans",
  },
  darwin: {
    isUntested: true,
    needs: "libSystem",
    library: "libSystem.B.dylib",
    loader: "libSystem.B.dylib",
    errno: "__error",
    SIG_BLOCK: 1,
    SIG_UNBLOCK: 2,
    MAP_ANON: 0x1000,
    memory: "file",
    sends: "kill",
    unmasks: "pthread_sigmask",
    diesWithLauncher: "by watching",
  },
};

/** 10 on Linux, and 30 on macOS. */
export const { SIGUSR1 } = constants.signals;
/** Enough for either system: macOS uses the first 4. */
export const SIGSET_BYTES = 128;

/** Throws where the constants above would be wrong. */
export function system(): System {
  const { platform, arch } = process;
  const found = SYSTEMS[platform];
  if (found && (arch === "x64" || arch === "arm64")) return found;
  throw new Error(
    `it needs Linux on x86-64 or arm64, or macOS, and this is ${platform} on ${arch}`,
  );
}
