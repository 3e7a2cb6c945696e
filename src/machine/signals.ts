import type { Sleeper } from "./backend.ts";
import { PID } from "./board.ts";
import { addressOf, checked, libc, SIG_BLOCK, SIG_UNBLOCK, SIGSET_BYTES, SIGUSR1 } from "./libc.ts";

/** Far below what `time_t` holds. A longer wait wakes once in between, which is harmless. */
const LONGEST_SECONDS = 2 ** 31;

/** Sends SIGUSR1 to the processor that owns `row`, if it is running. */
export function sendWakeup(row: Int32Array): void {
  const pid = Atomics.load(row, PID);
  // Not kill: that lets any thread take the signal, and Bun's JIT thread would swallow it. The
  // main thread's id is the pid. ESRCH means it has just died, which the launcher will report.
  if (pid > 0) checked("tgkill", libc().tgkill(pid, pid, SIGUSR1), "ESRCH");
}

/** Installs the handler, and only then publishes this process's pid in `row`. */
export function signalSleeper(row: Int32Array): Sleeper {
  const c = libc();
  // A handler has only to interrupt sigsuspend, but it must be native code. getpid is harmless.
  checked("signal", c.signal(SIGUSR1, addressOf("getpid")));

  const wakeup = new Uint8Array(SIGSET_BYTES);
  checked("sigemptyset", c.sigemptyset(wakeup));
  checked("sigaddset", c.sigaddset(wakeup, SIGUSR1));

  // Sleep under the mask Bun chose, less SIGUSR1: its collector stops threads with a signal too.
  const whileAsleep = new Uint8Array(SIGSET_BYTES);
  checked("sigprocmask", c.sigprocmask(SIG_UNBLOCK, wakeup, whileAsleep));
  checked("sigdelset", c.sigdelset(whileAsleep, SIGUSR1));

  Atomics.store(row, PID, process.pid);
  return {
    mask: () => checked("sigprocmask", c.sigprocmask(SIG_BLOCK, wakeup, null)),
    unmask: () => checked("sigprocmask", c.sigprocmask(SIG_UNBLOCK, wakeup, null)),
    suspend(milliseconds: number): void {
      // With no descriptors, ppoll is sigsuspend with a time limit. Only timed waits use it.
      if (!Number.isFinite(milliseconds)) checked("sigsuspend", c.sigsuspend(whileAsleep), "EINTR");
      else checked("ppoll", c.ppoll(null, 0, timespec(milliseconds), whileAsleep), "EINTR");
    },
  };
}

function timespec(milliseconds: number): BigInt64Array {
  const seconds = Math.min(Math.floor(milliseconds / 1000), LONGEST_SECONDS);
  return BigInt64Array.of(BigInt(seconds), BigInt(Math.floor((milliseconds % 1000) * 1e6)));
}
