// The inside of a FIFO whose design the library knows. Batches and time-outs need it, since they
// reserve their slots first and copy afterwards. The invariants are those of the shipped fifo.ts.
import {
  type Fifo,
  type Sem,
  semInc,
  semTry,
  semWait,
  spinLock,
  spinUnlock,
} from "../answer/operations.ts";
import type { Machine } from "../machine/machine.ts";
import * as fifoFile from "../sync/fifo.ts";
import { type ShippedSem, waitInStream } from "./permits.ts";
import { IS_FIFO_SHIPPED, IS_SEM_SHIPPED } from "./shipped.ts";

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

type ShippedFifo = Record<"free" | "filled" | "writing" | "reading", ShippedSem> &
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
  readonly free: ShippedSem;
  readonly filled: ShippedSem;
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
    if (this.beginShortcut(this.free, this.filled)) {
      this.storeAtTail(word);
      this.endShortcut();
    } else {
      this.reserve(this.free);
      this.putWord(word);
      semInc(this.filled);
    }
  }

  read(): bigint {
    let word: bigint;
    if (this.beginShortcut(this.filled, this.free)) {
      word = this.loadAtHead();
      this.endShortcut();
    } else {
      this.reserve(this.filled);
      word = this.getWord();
      semInc(this.free);
    }
    return word;
  }

  putWord(word: bigint): void {
    enter(this.f.writing, this.f.tail, this.machine);
    this.storeAtTail(word);
    semInc(this.f.writing);
  }

  getWord(): bigint {
    enter(this.f.reading, this.f.head, this.machine);
    const word = this.loadAtHead();
    semInc(this.f.reading);
    return word;
  }

  put(words: BigUint64Array, at: number, count: number): void {
    const { f, machine } = this;
    const capacity = f.capacity[0];
    enter(f.writing, f.tail, machine);
    const tail = f.tail[0];
    const straight = Math.min(count, capacity - tail);
    machine.copy(f.slots, tail, words, at, straight);
    if (straight < count) machine.copy(f.slots, 0, words, at + straight, count - straight);
    f.tail[0] = (tail + count) % capacity;
    semInc(f.writing);
  }

  get(into: BigUint64Array, count: number): void {
    const { f, machine } = this;
    const capacity = f.capacity[0];
    enter(f.reading, f.head, machine);
    const head = f.head[0];
    const straight = Math.min(count, capacity - head);
    machine.copy(into, 0, f.slots, head, straight);
    if (straight < count) machine.copy(into, straight, f.slots, 0, count - straight);
    f.head[0] = (head + count) % capacity;
    semInc(f.reading);
  }

  /**
   * Does a word's P of `from` and its V of `to` at once, and keeps the locks of both, if nobody has
   * to wait or be woken and nobody else is in the middle of a call. The last is so when the two
   * counts add up to the capacity. Nobody can then reach a mutex before `endShortcut`, so the caller
   * needs none, and uses four atomic instructions in place of eight.
   */
  private beginShortcut(from: ShippedSem, to: ShippedSem): boolean {
    if (!IS_SEM_SHIPPED) return false;
    spinLock(this.free.lock);
    spinLock(this.filled.lock);
    const there = from.count[0];
    const moved = to.count[0];
    const isAlone = there + moved === this.f.capacity[0];
    if (there === 0 || !isAlone || to.waiting[0] !== 0 || to.waiting[1] !== 0) {
      this.endShortcut();
      return false;
    }
    from.count[0] = there - 1;
    to.count[0] = moved + 1;
    this.wordsInARow++;
    return true;
  }

  private endShortcut(): void {
    spinUnlock(this.filled.lock);
    spinUnlock(this.free.lock);
  }

  private storeAtTail(word: bigint): void {
    const { slots, tail, capacity } = this.f;
    const at = tail[0];
    this.machine.storeWord(slots, at, word);
    tail[0] = (at + 1) % capacity[0];
  }

  private loadAtHead(): bigint {
    const { slots, head, capacity } = this.f;
    const at = head[0];
    head[0] = (at + 1) % capacity[0];
    return this.machine.loadWord(slots, at);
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

/** Spins on the mutex that guards `index`. */
function enter(mutex: Sem, index: Int32Array, machine: Machine): void {
  for (let failures = 0; !semTry(mutex); failures++) machine.yieldCpu(index, failures);
}
