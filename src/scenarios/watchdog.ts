import { ASLEEP_ON, type Board, SPINS, SPUN_ON, STARTED } from "../machine/board.ts";

export const TICK_MS = 20;
const STARTUP_MS = 120_000;
/** How much longer to wait for a processor that may only lack a CPU. */
const BENEFIT_OF_DOUBT = 3;

// A processor's status row.
export const PROGRESS = 0;
export const RETURNED = 1;
/** Work that shows it to be alive, but is not counted. */
export const CHORES = 2;
export const STATUS_CELLS = 3;

export interface Watched {
  /** The rows of the run's processors. */
  readonly board: Board;
  readonly status: readonly Int32Array[];
  /** Seconds without progress that make a hang. */
  readonly timeout: number;
  /** For spins that may not yield, and so may keep the one they wait for from a CPU. */
  readonly doubtsSpins?: boolean;
}

export interface Activity {
  readonly state: "finished" | "asleep" | "spinning" | "running";
  /** What the board says that it sleeps or spins on. */
  readonly on: number;
}

export interface Stall {
  readonly seconds: number;
  /** By processor. */
  readonly activities: readonly Activity[];
}

/**
 * Calls a hang from lack of progress. It counts its own ticks and not the clock, so time in which
 * the whole run was stopped or starved does not count.
 */
export class Watchdog {
  private startupMs = 0;
  private stalledMs = 0;
  private progress = -1;
  private spins: number[] = [];

  constructor(private readonly watched: Watched) {}

  /** Call every `TICK_MS`. Throws if the processors never start. */
  tick(): Stall | null {
    const { status, board, timeout, doubtsSpins } = this.watched;
    if (board.some((row) => row[STARTED] === 0) && this.progress < 0) {
      this.startupMs += TICK_MS;
      if (this.startupMs < STARTUP_MS) return null;
      throw new Error(`the processors did not start within ${STARTUP_MS / 1000} s`);
    }
    const progress = status.reduce(
      (sum, row) => sum + row[PROGRESS] + row[RETURNED] + row[CHORES],
      0,
    );
    const isOver = board.every((_, n) => status[n][RETURNED]);
    this.stalledMs = progress === this.progress && !isOver ? this.stalledMs + TICK_MS : 0;
    this.progress = progress;

    const limitMs = timeout * 1000;
    if (this.stalledMs <= limitMs / 2) this.spins = board.map((row) => row[SPINS]);
    if (this.stalledMs < limitMs) return null;

    const activities = board.map((row, n): Activity => {
      if (status[n][RETURNED]) return { state: "finished", on: 0 };
      if (row[ASLEEP_ON]) return { state: "asleep", on: row[ASLEEP_ON] - 1 };
      return { state: row[SPINS] === this.spins[n] ? "running" : "spinning", on: row[SPUN_ON] };
    });
    const isInDoubt = activities.some(
      ({ state }) => state === "running" || (doubtsSpins && state === "spinning"),
    );
    if (isInDoubt && this.stalledMs < limitMs * BENEFIT_OF_DOUBT) return null;
    return { seconds: this.stalledMs / 1000, activities };
  }
}
