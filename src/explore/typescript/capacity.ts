// How many words the answer's FIFO holds, found out by running it alone. The models need a FIFO of two
// or three slots. They get it by fifoInit's argument, or else by changing MYFIFO_BUFSIZ in a copy.
import { figure, plural } from "../../base/text.ts";
import { aligned } from "../../machine/region.ts";
import { showValue } from "../sim/model.ts";
import { Undecided, Violation } from "../sim/subject.ts";
import { hooks } from "./hooks.ts";
import { bytesOf, Placement, runOutside } from "./layout.ts";
import type { Answer } from "./load.ts";
import { ASLEEP } from "./machine.ts";

const GUARD_BYTES = 2 ** 16;
const LONGEST_TRIAL_MS = 5000;

/** The copy of the answer that initialises a struct, and the one that uses it. */
export interface Pair {
  readonly launcher: Answer;
  readonly processor: Answer;
}

/** Whether the capacity makes any difference to fifoBytes, or to what fifoInit writes. */
export function heedsCapacity(launcher: Answer): boolean {
  const afterInit = (capacity: number): unknown => {
    try {
      const { placement, bytes } = initialised(launcher, capacity, true);
      return [bytes, placement.machine.memory.buffer];
    } catch (error) {
      return (error as Error).message;
    }
  };
  return !Bun.deepEquals(afterInit(2), afterInit(4));
}

/** Whether fifoBytes or fifoInit throws on this capacity, though not on the default. */
export function refuses(launcher: Answer, capacity: number): boolean {
  const throws = (asked?: number): boolean => {
    try {
      return !initialised(launcher, asked, true);
    } catch (error) {
      return error instanceof Violation && error.kind === "crash";
    }
  };
  return throws(capacity) && !throws();
}

/** Throws a `Violation` unless the FIFO holds just `capacity` words, or else MYFIFO_BUFSIZ. */
export function checkHolds(pair: Pair, capacity?: number, leastWords = 0): void {
  try {
    fillAndDrain(pair, capacity, leastWords, true);
  } catch (error) {
    // Checked views are slow, but they tell the line of a wrong index.
    if (error instanceof Violation) fillAndDrain(pair, capacity, leastWords, false);
    throw error;
  }
}

function initialised(
  launcher: Answer,
  capacity: number | undefined,
  isUnchecked: boolean,
): {
  placement: Placement;
  bytes: number;
  place: ReturnType<Placement["claim"]>;
  struct: ReturnType<Answer["fifoAt"]>;
} {
  const bytes = bytesOf(launcher, "fifo", capacity);
  const placement = new Placement({ bytes: aligned(bytes) + GUARD_BYTES, isUnchecked });
  const place = placement.claim(bytes);
  const struct = placement.attach("fifo", launcher.fifoAt, place);
  runOutside("init", "fifoInit", () => launcher.fifoInit(struct, capacity as number));
  return { placement, bytes, place, struct };
}

function fillAndDrain(
  { launcher, processor }: Pair,
  capacity: number | undefined,
  leastWords: number,
  isUnchecked: boolean,
): void {
  const { placement, place, struct } = initialised(launcher, capacity, isUnchecked);
  const f = processor === launcher ? struct : placement.attach("fifo", processor.fifoAt, place);
  placement.name(f, "");
  const memory = new Uint8Array(placement.machine.memory.buffer);
  const slots = capacity ?? launcher.MYFIFO_BUFSIZ;
  const asked =
    capacity === undefined
      ? `MYFIFO_BUFSIZ is ${figure(slots)}`
      : `fifoInit was asked for ${plural(slots, "slot")}`;
  const wrong = (what: string, name = "fifoInit"): Violation =>
    new Violation(`${asked}, but ${what}.`, "wrong-capacity", hooks.lines.home(name));
  const deadline = performance.now() + LONGEST_TRIAL_MS;
  let [written, read] = [0n, 0n];

  /** Undefined if the call blocks. */
  function attempt<T>(name: string, call: () => T): [T] | undefined {
    if (performance.now() > deadline)
      throw new Undecided(
        `filling the FIFO needs more than ${LONGEST_TRIAL_MS / 1000} s. Make MYFIFO_BUFSIZ smaller, or remove the delays`,
        hooks.lines.home(name),
      );
    try {
      return [runOutside("alone", name, call)];
    } catch (error) {
      if (error !== ASLEEP) throw error;
    }
  }
  const write = (): unknown => attempt("fifoWr", () => processor.fifoWr(f, ++written));

  function drain(): void {
    while (read < written) {
      const [word] = attempt("fifoRd", () => processor.fifoRd(f)) ?? [];
      if (word !== ++read)
        throw wrong(
          `word ${figure(Number(read))} ${word === undefined ? "never comes out" : `comes out as ${showValue(word)}`}`,
          "fifoRd",
        );
    }
  }

  /** The attempt leaves the struct in the middle of a write, so the memory is put back. */
  function acceptsMore(): boolean {
    const before = memory.slice();
    try {
      return write() !== undefined;
    } catch (error) {
      if (error instanceof Undecided) return false; // it polls, which the models will tell
      throw error;
    } finally {
      written--;
      memory.set(before);
    }
  }

  // One word first, so that each filling goes round the end of the buffer.
  for (let round = 0; round < 3 || written < leastWords; round++) {
    for (let n = 0; n < (round === 0 ? 1 : slots); n++)
      if (!write()) throw wrong(`the FIFO is full after ${plural(n, "word")}`);
    if (round === 1 && acceptsMore()) throw wrong("the FIFO accepts more words than that");
    drain();
  }
  if (memory.subarray(place.end).some(Boolean))
    throw wrong("the FIFO writes beyond its end", "fifoBytes");
}
