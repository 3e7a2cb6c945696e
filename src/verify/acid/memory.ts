// The memory that the acid test shares with its processes, after the board. runtime/acid.c has the
// same layout.
import type { Board } from "../../machine/board.ts";
import { N_PROC } from "../../machine/machine.ts";
import { createMemory } from "../../machine/processes.ts";

export const JOBS = ["lock", "sem", "fifo"] as const;
export const HOLD = { nobody: 0, readers: 1, writers: 2 };
/** In a status row, after the watchdog's cells: how the process has failed, if it has. */
export const [OUTCOME, DETAIL, PC] = [3, 4, 5];
/** In `cells`. Those from 32 on are written by the processes. */
export const CELL = {
  job: 0,
  procs: 1,
  readers: 2,
  items: 3,
  permits: 4,
  stop: 5,
  hold: 6,
  counter: 33,
  mostHolders: 35,
  logged: 36,
};

const [ROW_BYTES, CALLS, CALL_WORDS] = [128, 3, 8];
const CALLS_AT = N_PROC * ROW_BYTES;
const CELLS_AT = CALLS_AT + N_PROC * CALLS * CALL_WORDS * 8;
const WORDS_AT = CELLS_AT + 2 * ROW_BYTES;

export class AcidMemory implements Disposable {
  readonly bytes: number;
  readonly board: Board;
  readonly status: readonly Int32Array[];
  readonly cells: Int32Array;
  /** What the writers send, one after another; and (1 + reader, word) for each that is read. */
  readonly words: BigUint64Array;
  readonly log: BigUint64Array;
  private readonly memory: ReturnType<typeof createMemory>;

  constructor(procs: number, words: number) {
    this.bytes = WORDS_AT + 8 * (3 * words + 2);
    this.memory = createMemory(this.bytes);
    const { buffer, board } = this.memory;
    this.board = board.slice(0, procs);
    this.status = this.board.map((_, n) => new Int32Array(buffer, n * ROW_BYTES, PC + 1));
    this.cells = new Int32Array(buffer, CELLS_AT, 64);
    this.words = new BigUint64Array(buffer, WORDS_AT, words);
    this.log = new BigUint64Array(buffer, WORDS_AT + 8 * words, 2 * words + 2);
  }

  get fd(): number {
    return this.memory.fd;
  }

  /** `wordAt` is the argument that takes the word, or -1. */
  setCall(
    procnum: number,
    n: number,
    address: number,
    args: readonly (number | bigint)[],
    wordAt: number,
    resultBytes: number,
  ): void {
    const words = [
      address,
      ...[0, 1, 2, 3].map((at) => args[at] ?? 0),
      wordAt,
      BigInt.asUintN(8 * resultBytes, -1n),
    ];
    new BigUint64Array(this.memory.buffer, CALLS_AT).set(
      words.map(BigInt),
      (procnum * CALLS + n) * CALL_WORDS,
    );
  }

  [Symbol.dispose](): void {
    this.memory.release();
  }
}
