// The memory that the acid test shares with its processes, laid out as runtime/protocol.ts says.
import type { Board } from "../../machine/board.ts";
import { N_PROC } from "../../machine/machine.ts";
import { createMemory } from "../../machine/process-backend.ts";
import { ACID } from "../runtime/protocol.ts";

const CELLS_AT = 4 * ACID.ROW_CELLS * N_PROC;
const WORDS_AT = CELLS_AT + 4 * ACID.CELLS;

export class AcidMemory implements Disposable {
  readonly board: Board;
  readonly status: readonly Int32Array[];
  readonly cells: Int32Array;
  /** What the writers send, one after another; and (1 + reader, word) for each that is read. */
  readonly words: BigUint64Array;
  readonly log: BigUint64Array;
  readonly shared: ReturnType<typeof createMemory>;

  constructor(procs: number, words: number) {
    this.shared = createMemory(WORDS_AT + 8 * (3 * words + 2));
    const { buffer, board } = this.shared;
    this.board = board.slice(0, procs);
    this.status = this.board.map(
      (_, n) => new Int32Array(buffer, 4 * ACID.ROW_CELLS * n, ACID.ROW_CELLS),
    );
    this.cells = new Int32Array(buffer, CELLS_AT, ACID.CELLS);
    this.words = new BigUint64Array(buffer, WORDS_AT, words);
    this.log = new BigUint64Array(buffer, WORDS_AT + 8 * words, 2 * words + 2);
  }

  [Symbol.dispose](): void {
    this.shared.release();
  }
}
