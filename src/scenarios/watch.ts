// The launcher's eye on a running test. It stops the run at a finding or a hang.
import type { Region, SemStats } from "../api.d.ts";
import { figure } from "../base/text.ts";
import { ownershipOf } from "../machine/region.ts";
import type { Arena } from "./arena.ts";
import type { Sizes } from "./catalog.ts";
import type { Failure, Program } from "./program.ts";
import { statsOf } from "./stats.ts";
import { waitedOn } from "./waited-on.ts";
import { PROGRESS, RETURNED, TICK_MS, Watchdog } from "./watchdog.ts";
import { whoWaits } from "./who-waits.ts";

/** After a first finding the run goes on this long, for a skipped word may yet turn up. */
const GRACE_TICKS = 3;

interface Watched {
  readonly region: Region;
  readonly arena: Arena;
  readonly program: Program;
  readonly sizes: Sizes;
  readonly timeout: number;
  progress(line: string): void;
}

export class Watch implements Disposable {
  /** Why it stopped the run, if it did. */
  stopped: Failure | null = null;
  /** What the memory held at the end. It is there once the watch has been disposed of. */
  outcome:
    | (ReturnType<Program["summary"]> & { finding: Failure | null; stats: SemStats[] | undefined })
    | undefined;
  private readonly stop = new AbortController();
  readonly signal: AbortSignal = this.stop.signal;
  private readonly watchdog: Watchdog;
  private readonly timer: Timer;
  private twentieths = 0;
  private ticksSinceFinding = 0;

  constructor(private readonly watched: Watched) {
    const { region, arena, sizes, timeout } = watched;
    const board = ownershipOf(region).memory.board.slice(0, sizes.procs);
    this.watchdog = new Watchdog({ board, status: arena.status, timeout });
    this.timer = setInterval(() => this.tick(), TICK_MS);
  }

  [Symbol.dispose](): void {
    clearInterval(this.timer);
    const { program, arena, sizes } = this.watched;
    const finding = program.failure(
      arena.status.slice(0, sizes.procs).every((row) => row[RETURNED]),
    );
    this.outcome = { ...program.summary(this.workDone()), finding, stats: statsOf(arena.sems) };
  }

  private tick(): void {
    const { program, arena, progress } = this.watched;
    const done = this.workDone();
    const work = (): string => `${figure(done)} of ${figure(program.total)} ${program.unit}`;
    const hang = (): Failure | null => {
      const stall = this.watchdog.tick();
      const object = waitedOn.bind(null, arena.fields);
      return stall && whoWaits(stall, { work: work(), role: program.role, object });
    };
    try {
      const finding = program.failure(false);
      this.stopped ??= finding && ++this.ticksSinceFinding > GRACE_TICKS ? finding : hang();
      if (this.stopped) this.stop.abort();
    } catch (error) {
      this.stop.abort(error);
    }
    const twentieths = Math.floor((20 * done) / program.total);
    if (twentieths !== this.twentieths) progress(`progress: ${work()}`);
    this.twentieths = twentieths;
  }

  private workDone(): number {
    const { program, arena } = this.watched;
    return program.done?.() ?? arena.status.reduce((sum, row) => sum + row[PROGRESS], 0);
  }
}
