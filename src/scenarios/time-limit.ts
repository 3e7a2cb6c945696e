// The launcher runs some of the answer's code itself, on the watchdog's own thread.
import { runInNewContext } from "node:vm";

export class TimeIsUp extends Error {}

/** Runs `code`, and stops it with `TimeIsUp` if it needs longer. */
export function withinSeconds<T>(seconds: number, code: () => T): T {
  try {
    return runInNewContext("code()", { code }, { timeout: Math.ceil(1000 * seconds) });
  } catch (error) {
    const isLate = (error as NodeJS.ErrnoException)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
    throw isLate ? new TimeIsUp(`it does not return within ${seconds} s`) : error;
  }
}
