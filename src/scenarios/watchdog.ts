import { ASLEEP_ON, type Board, SPINS, STARTED } from "../machine/board.ts";
import { figure } from "../text.ts";
import { type Layout, RETURNED } from "./layout.ts";
import type { Failure, Program } from "./program.ts";
import { whoWaits } from "./who-waits.ts";

export const TICK_MS = 20;
const STARTUP_MS = 120_000;
/** How much longer to wait for a processor that is neither asleep nor seen to spin. */
const BENEFIT_OF_DOUBT = 3;

export interface Watched {
  readonly program: Program;
  readonly layout: Layout;
  /** The rows of the run's processors. */
  readonly board: Board;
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

  constructor(
    private readonly watched: Watched,
    private readonly timeoutSeconds: number,
  ) {}

  /** The work done so far, out of `program.total`. */
  get done(): number {
    const { layout, program } = this.watched;
    return layout.status.reduce((sum, row, n) => sum + (program.counts(n) ? row[0] : 0), 0);
  }

  /** Call every `TICK_MS`. Throws if the processors never start. */
  tick(): Failure | null {
    const { layout, board, program } = this.watched;
    if (board.some((row) => row[STARTED] === 0) && this.progress < 0) {
      this.startupMs += TICK_MS;
      if (this.startupMs < STARTUP_MS) return null;
      throw new Error(`the processors did not start within ${STARTUP_MS / 1000} s`);
    }
    const progress = layout.status.reduce((sum, row) => sum + row[0] + row[RETURNED], 0);
    const isOver = board.every((_, n) => layout.status[n][RETURNED]);
    this.stalledMs = progress === this.progress && !isOver ? this.stalledMs + TICK_MS : 0;
    this.progress = progress;

    const limitMs = this.timeoutSeconds * 1000;
    if (this.stalledMs <= limitMs / 2) this.spins = board.map((row) => row[SPINS]);
    if (this.stalledMs < limitMs) return null;

    const spinning = board.map((row, n) => row[SPINS] !== this.spins[n]);
    // Such a processor may only be waiting for a CPU.
    const isUnaccounted = (row: Int32Array, n: number): boolean =>
      !layout.status[n][RETURNED] && !row[ASLEEP_ON] && !spinning[n];
    if (board.some(isUnaccounted) && this.stalledMs < limitMs * BENEFIT_OF_DOUBT) return null;

    const work = `${figure(this.done)} of ${figure(program.total)} ${program.unit}`;
    const headline = `no progress for ${figure(this.stalledMs / 1000, 1)} s after ${work}`;
    return { symptom: "hang", headline, details: whoWaits(this.watched, spinning) };
  }
}
