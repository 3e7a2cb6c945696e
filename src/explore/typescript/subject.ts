// The answer as the explorer's subject.
import type { Region } from "../../api.d.ts";
import { namesIn } from "../../base/usage-error.ts";
import { type Field, fieldAt } from "../../machine/layout.ts";
import { aligned } from "../../machine/region.ts";
import { SYNC_FEATURES } from "../models/models.ts";
import type { SimMachine } from "../sim/sim-machine.ts";
import { MASKED, type Value } from "../sim/step.ts";
import {
  type FifoOperations,
  type Label,
  named,
  type Operation,
  type Structs,
  type Subject,
  Undecided,
} from "../sim/subject.ts";
import type { Pair } from "./capacity.ts";
import { hooks } from "./hooks.ts";
import { bytesOf, Placement, runOutside } from "./layout.ts";
import type { Layer } from "./lines.ts";
import type { Answer, Library } from "./load.ts";
import type { QuietCells } from "./quiet-cells.ts";

const NAMES = {
  lock: "spinLock",
  unlock: "spinUnlock",
  try: "semTry",
  wait: "semWait",
  inc: "semInc",
  timedWait: "semTimedWait",
  write: "fifoWr",
  read: "fifoRd",
  writeMany: "fifoWrMany",
  readMany: "fifoRdMany",
} as const satisfies Partial<Record<Operation, string>>;

export interface Copies extends Pair {
  /** Over `processor`, if the model needs it. */
  readonly library?: Library;
}

export interface SubjectOptions {
  /** The copies to use. For a FIFO they may be ones with another MYFIFO_BUFSIZ. */
  copiesFor(capacity?: number): Copies;
  readonly regionBytes: number;
  readonly quiet?: QuietCells;
}

/** Enough for any model's structs. */
export function regionBytesFor(answer: Answer, fifoBytes: number): number {
  return aligned(2 ** 12 + 4 * (answer.SPINLOCK_BYTES + answer.SEM_BYTES) + fifoBytes);
}

export function answerSubject(options: SubjectOptions): Subject {
  return {
    features: SYNC_FEATURES,
    longestCall: 3000,
    longestLoop: 0,
    structsOn: (sim) => structsOn(sim, options),
  };
}

function structsOn(sim: SimMachine, { copiesFor, regionBytes, quiet }: SubjectOptions): Structs {
  quiet?.reset();
  const placement = new Placement({ bytes: regionBytes, sim, quiet });
  const { machine } = placement;
  const { lines } = hooks;

  /** The launcher's copy initialises the struct, and the processors' copy gets a view of its own. */
  function make<S>(
    name: string,
    layer: Layer,
    capacity: number | undefined,
    at: (answer: Answer) => (region: Region, offset: number) => S,
    init: (answer: Answer, struct: S) => void,
  ): [S, Copies] {
    const copies = copiesFor(capacity);
    const { launcher, processor } = copies;
    const place = placement.claim(bytesOf(launcher, layer, capacity));
    const first = placement.attach(layer, at(launcher), place);
    const unnamed = machine.fields.length;
    placement.name(first, name);
    runOutside("init", `${layer}Init`, () => init(launcher, first));
    machine.fields.length = unnamed;
    const struct =
      processor === launcher ? first : placement.attach(layer, at(processor), place, true);
    placement.name(struct, name);
    return [struct, copies];
  }

  /** One operation on one struct, as a model calls it. */
  function on<A extends unknown[], R>(
    operation: keyof typeof NAMES,
    run: (...args: A) => R,
  ): (...args: A) => R {
    return named(NAMES[operation], (...args: A): R => {
      hooks.phase = "follow";
      hooks.host = machine;
      hooks.thrown = undefined;
      hooks.idleRounds = 0;
      hooks.loops.beginCall();
      machine.hasClock = operation === "timedWait";
      try {
        const result = run(...args);
        if (hooks.thrown) throw hooks.thrown;
        return result;
      } catch (error) {
        throw hooks.thrown ?? error;
      }
    });
  }

  return {
    lock(name) {
      const [lock, { processor }] = make(
        name,
        "lock",
        undefined,
        (answer) => answer.spinlockAt,
        () => {},
      );
      return {
        lock: on("lock", () => void processor.spinLock(lock)),
        unlock: on("unlock", () => void processor.spinUnlock(lock)),
      };
    },
    sem(name, count) {
      const [s, { processor, library }] = make(
        name,
        "sem",
        undefined,
        (answer) => answer.semAt,
        (answer, s) => answer.semInit(s, count),
      );
      return {
        try: on("try", () => processor.semTry(s)),
        wait: on("wait", () => void processor.semWait(s)),
        inc: on("inc", () => void processor.semInc(s)),
        timedWait: on("timedWait", (milliseconds: number) =>
          Number(library?.waitAtMost(s, machine, milliseconds)),
        ),
      };
    },
    cv() {
      throw new Error("src/sync/ has no condition variable");
    },
    fifo(holds) {
      const [f, { processor, library }] = make(
        "",
        "fifo",
        holds,
        (answer) => answer.fifoAt,
        (answer, f) => answer.fifoInit(f, holds),
      );
      hooks.phase = "attach";
      if (!library) {
        const write = on("write", (word: bigint) => void processor.fifoWr(f, word));
        return { holds, write, read: on("read", () => processor.fifoRd(f)) } as FifoOperations;
      }
      const handle = library.fifoHandle(f, machine, regionBytes);
      return {
        holds,
        write: on("write", (word: bigint) => library.fifoWr(handle, word)),
        read: on("read", () => library.fifoRd(handle)),
        writeMany: on("writeMany", (words: BigUint64Array) => library.fifoWrMany(handle, words)),
        readMany: on("readMany", (into: BigUint64Array) => library.fifoRdMany(handle, into)),
      };
    },
    initial: (address) => (address < 0 ? 0 : machine.peek(address)),
    label: (address) => labelOf(fieldAt(machine.fields, address), sim),
    operationOf: (name) => namesIn(NAMES).find((operation) => NAMES[operation] === name),
    source: lines,
    site: (error) => (error as { site?: undefined })?.site ?? lines.site(error),
    frames: () => lines.frames(),
    isInside: (layer) => lines.isInside(layer),
    // A machine has no signal but the wake-up.
    signalState: () =>
      `wake-ups ${Number(sim.step("look", -1 - sim.procnum)) & MASKED ? "masked" : "unmasked"}`,
    isSpin(after, hasRepeated) {
      const answer = hooks.loops.isSpin(after, hasRepeated);
      if (typeof answer === "boolean") return answer;
      if (answer.loop) hooks.giveUpOn(answer);
      throw new Undecided(
        answer.why,
        after(1, () => lines.frames()[0]),
      );
    },
    refuseLongCall: () => hooks.giveUpOnLongCall(),
    listening(listener, code) {
      hooks.onPrint = (text) => listener(text, lines.site(new Error("print")));
      try {
        code();
      } finally {
        hooks.onPrint = undefined;
      }
    },
  };
}

function labelOf(found: [Field, number] | undefined, sim: SimMachine): Label | undefined {
  if (!found) return undefined;
  const [{ name, view, kind }, index] = found;
  if (kind === "statistic") return { name, kind: "hidden" };
  if (kind !== "wait list")
    return view.length > 1
      ? { name: `${name}[${index}]`, kind, isElement: kind === "word" }
      : { name, kind };
  const show = (bits: Value): string => {
    const numbers = [...Array(32).keys()].filter((n) => Number(bits) & (1 << n));
    return `{${numbers.map((n) => `P${sim.processorWith(32 * index + n)}`).join(" ")}}`;
  };
  return { name: index > 0 ? `${name}[${index}]` : name, kind: "value", show };
}
