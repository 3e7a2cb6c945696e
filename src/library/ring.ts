// The inside of a FIFO whose design the library knows. Batches and time-outs need it, since they
// reserve their slots first and copy afterwards. The invariants are those of the shipped fifo.ts.
import { type Fifo, type Sem, semInc, semTry, semWait } from "../answer/operations.ts";
import type { Machine } from "../machine/machine.ts";
import * as fifoFile from "../sync/fifo.ts";
import { leave, tryEnter, waitInStream } from "./permits.ts";
import { IS_FIFO_SHIPPED } from "./shipped.ts";

export interface Ring {
  /** These count the free and the filled slots. */
  readonly free: Sem;
  readonly filled: Sem;
  /** 0 before fifoInit. */
  capacity(): number;
  /** Copies one word in. The caller holds a permit of `free`. */
  putWord(word: bigint): void;
  /** Copies one word out. The caller holds a permit of `filled`. */
  getWord(): bigint;
  /** Copies `count` words in, from `words[at]` on. The caller holds that many permits of `free`. */
  put(words: BigUint64Array, at: number, count: number): void;
  /** Copies `count` words out. The caller holds that many permits of `filled`. */
  get(into: BigUint64Array, count: number): void;
}

type ShippedFifo = Record<"free" | "filled" | "writing" | "reading", Sem> &
  Record<"capacity" | "tail" | "head", Int32Array> & { slots: BigUint64Array };

/** After this many words without a wait, throughput is taken to matter more than the next word's delay. */
const WORDS_OF_A_STREAM = 256;

/** A fifo.ts of another design may offer these, as that of release 0.1 did. */
const { capacityOf, put, take } = fifoFile as {
  capacityOf?(f: Fifo): number;
  put?(f: Fifo, word: bigint, capacity: number): void;
  take?(f: Fifo, capacity: number): bigint;
};

/** Undefined if the design is unknown. */
export function ringOf(f: Fifo, machine: Machine): Ring | undefined {
  if (IS_FIFO_SHIPPED) return new ShippedRing(f as unknown as ShippedFifo, machine);
  const { room, words: filled } = f as { room?: Sem; words?: Sem };
  if (!capacityOf || !put || !take || !room || !filled) return undefined;
  return {
    free: room,
    filled,
    capacity: () => capacityOf(f),
    putWord: (word) => put(f, word, capacityOf(f)),
    getWord: () => take(f, capacityOf(f)),
    put(words, at, count): void {
      for (let n = 0; n < count; n++) put(f, words[at + n], capacityOf(f));
    },
    get(into, count): void {
      for (let n = 0; n < count; n++) into[n] = take(f, capacityOf(f));
    },
  };
}

export class ShippedRing implements Ring {
  readonly free: Sem;
  readonly filled: Sem;
  /** How many words this processor has moved, one by one, since it last had to wait. */
  private wordsInARow = 0;

  constructor(
    private readonly f: ShippedFifo,
    private readonly machine: Machine,
  ) {
    this.free = f.free;
    this.filled = f.filled;
  }

  capacity(): number {
    return this.f.capacity[0];
  }

  write(word: bigint): void {
    this.reserve(this.free);
    this.putWord(word);
    semInc(this.filled);
  }

  read(): bigint {
    this.reserve(this.filled);
    const word = this.getWord();
    semInc(this.free);
    return word;
  }

  putWord(word: bigint): void {
    const { f, machine } = this;
    for (let failures = 0; !tryEnter(f.writing); failures++) machine.yieldCpu(f.tail, failures);
    const tail = f.tail[0];
    machine.storeWord(f.slots, tail, word);
    f.tail[0] = (tail + 1) % f.capacity[0];
    leave(f.writing);
  }

  getWord(): bigint {
    const { f, machine } = this;
    for (let failures = 0; !tryEnter(f.reading); failures++) machine.yieldCpu(f.head, failures);
    const head = f.head[0];
    const word = machine.loadWord(f.slots, head);
    f.head[0] = (head + 1) % f.capacity[0];
    leave(f.reading);
    return word;
  }

  put(words: BigUint64Array, at: number, count: number): void {
    const { f, machine } = this;
    const capacity = f.capacity[0];
    for (let failures = 0; !tryEnter(f.writing); failures++) machine.yieldCpu(f.tail, failures);
    const tail = f.tail[0];
    const straight = Math.min(count, capacity - tail);
    machine.copy(f.slots, tail, words, at, straight);
    if (straight < count) machine.copy(f.slots, 0, words, at + straight, count - straight);
    f.tail[0] = (tail + count) % capacity;
    leave(f.writing);
  }

  get(into: BigUint64Array, count: number): void {
    const { f, machine } = this;
    const capacity = f.capacity[0];
    for (let failures = 0; !tryEnter(f.reading); failures++) machine.yieldCpu(f.head, failures);
    const head = f.head[0];
    const straight = Math.min(count, capacity - head);
    machine.copy(into, 0, f.slots, head, straight);
    if (straight < count) machine.copy(into, straight, f.slots, 0, count - straight);
    f.head[0] = (head + count) % capacity;
    leave(f.reading);
  }

  private reserve(slots: Sem): void {
    if (semTry(slots)) {
      this.wordsInARow++;
      return;
    }
    if (this.wordsInARow >= WORDS_OF_A_STREAM) waitInStream(slots, this.machine);
    else semWait(slots);
    this.wordsInARow = 0;
  }
}
