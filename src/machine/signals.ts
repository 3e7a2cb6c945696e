// Sleeping and waking between processes, by SIGUSR1.
import type { Sleeper } from "./backend.ts";
import { PID } from "./board.ts";
import { addressOf, checked, libc, timespec } from "./libc.ts";
import { SIGSET_BYTES, SIGUSR1, system } from "./systems.ts";

/** `row` is the sleeper's row in the shared table of pids. ESRCH means that it has just died. */
export function sendWakeup(row: Int32Array): void {
  const pid = Atomics.load(row, PID);
  if (pid <= 0) return;
  // Bun has other threads, which would swallow the signal, so on Linux it goes to the main one.
  if (system().sends === "tgkill") checked("tgkill", libc().tgkill(pid, pid, SIGUSR1), "ESRCH");
  else checked("kill", libc().kill(pid, SIGUSR1), "ESRCH");
}

/** Installs the handler, and only then puts this process's pid in `row`. */
export function signalSleeper(row: Int32Array): Sleeper {
  const [c, { SIG_BLOCK, SIG_UNBLOCK, unmasks }] = [libc(), system()];
  // A handler has only to interrupt sigsuspend, but it must be native code. getpid is harmless.
  checked("signal", c.signal(SIGUSR1, addressOf("getpid")));

  const [wakeup, whileAsleep] = [new Uint8Array(SIGSET_BYTES), new Uint8Array(SIGSET_BYTES)];
  c.sigemptyset(wakeup);
  c.sigaddset(wakeup, SIGUSR1);
  // Sleep under the mask Bun chose, less SIGUSR1: its collector stops threads with a signal too.
  checked("sigprocmask", c.sigprocmask(SIG_BLOCK, wakeup, whileAsleep));
  c.sigdelset(whileAsleep, SIGUSR1);
  const unmask = (): void => void checked(unmasks, c[unmasks](SIG_UNBLOCK, wakeup, null));
  unmask();

  Atomics.store(row, PID, process.pid);
  return {
    mask: () => checked("sigprocmask", c.sigprocmask(SIG_BLOCK, wakeup, null)),
    unmask,
    suspend(ms: number): void {
      if (!Number.isFinite(ms)) checked("sigsuspend", c.sigsuspend(whileAsleep), "EINTR");
      else checked("pselect", c.pselect(0, null, null, null, timespec(ms), whileAsleep), "EINTR");
    },
  };
}
