// What the hooks know of the loops in the running call, and whether one of them is a spin.
import { figure } from "../../base/text.ts";
import type { AfterRounds } from "../sim/subject.ts";

/** A retry that goes on for more rounds than this is not followed one round at a time. */
const MOST_RETRIES = 12;

interface Loop {
  /** How often the loop has been begun, and how often it has gone round since. */
  entries: number;
  rounds: number;
  /** The variables that decide what it does. */
  variables: () => unknown[];
}

type Snapshot = Map<string, { entries: number; rounds: number; state: string }>;

/** Why the explorer gives up on a loop. `loop` is its file, line and column. */
export interface Unfoldable {
  readonly loop: string | undefined;
  readonly why: string;
}

export class Loops {
  /** Changes to variables that no loop can list, such as those of a closure. */
  hiddenChanges = 0;
  private readonly loops = new Map<string, Loop>();

  /** `isConstant` is true of objects that cannot change unnoticed. */
  constructor(private readonly isConstant: (object: object) => boolean) {}

  beginCall(): void {
    this.loops.clear();
    this.hiddenChanges = 0;
  }

  enter(id: string): void {
    const entries = (this.loops.get(id)?.entries ?? 0) + 1;
    this.loops.set(id, { entries, rounds: 0, variables: Array });
  }

  round(id: string, variables: () => unknown[]): void {
    const loop = this.loops.get(id);
    if (!loop) this.loops.set(id, { entries: 0, rounds: 1, variables });
    else {
      loop.rounds++;
      loop.variables = variables;
    }
  }

  roundsOf(id: string): number {
    return this.loops.get(id)?.rounds ?? 0;
  }

  /** The loop that has gone round most often. */
  busiest(): string | undefined {
    return [...this.loops.keys()].sort((a, b) => this.roundsOf(b) - this.roundsOf(a))[0];
  }

  /** The values of a loop's variables, as text that can be compared. */
  stateOf(id: string): string {
    const seen = new Set<object>();
    const plain = (value: unknown): unknown => {
      if (typeof value !== "object" || value === null)
        return typeof value === "function" ? "" : String(value);
      if (this.isConstant(value) || seen.has(value)) return "";
      seen.add(value);
      return (value instanceof Map || value instanceof Set ? [...value] : Object.values(value)).map(
        plain,
      );
    };
    return JSON.stringify([plain(this.loops.get(id)?.variables()), this.hiddenChanges]);
  }

  /**
   * A call has come back to an earlier step. It is a spin if a loop would go round again on the same
   * values, with its variables unchanged. If they change, the rounds must be followed one by one.
   */
  isSpin(after: AfterRounds, hasRepeated: boolean): boolean | Unfoldable {
    const look = (rounds: number): Snapshot | undefined => after(rounds, () => this.snapshot());
    const first = look(1);
    const second = first && look(2);
    const last = second && look(MOST_RETRIES);
    if (!first || !second || !last) return false;
    const [id] =
      [...last].find(
        ([id, { entries, rounds }]) =>
          first.get(id)?.entries === entries && rounds > (first.get(id)?.rounds ?? 0),
      ) ?? [];
    const isSettled = (earlier: Snapshot | undefined): boolean =>
      id !== undefined && earlier?.get(id)?.state === last.get(id)?.state;
    if (isSettled(first) && isSettled(second)) return true;
    if (!hasRepeated || isSettled(look(MOST_RETRIES - 2))) return false;
    const why = `this loop counts its rounds, and goes on for more than ${figure(MOST_RETRIES)} of them, so what it does in the end is out of reach. Let it count only for the sake of machine.yieldCpu, or retry with machine.linger`;
    return { loop: id, why };
  }

  private snapshot(): Snapshot {
    return new Map(
      [...this.loops].map(([id, { entries, rounds }]) => [
        id,
        { entries, rounds, state: this.stateOf(id) },
      ]),
    );
  }
}
