import type { Arena } from "./arena.ts";
import { BAD_WORD_KINDS, type BadWord } from "./checker.ts";

const MOST_FINDINGS = 256;
const FIELDS = 5;

/** The readers' first findings, in shared memory, so that they outlive a hang or a kill. */
export class Journal {
  private readonly claimed: Int32Array;
  private readonly rows: Int32Array;

  constructor(arena: Arena) {
    this.claimed = arena.ints(1);
    this.rows = arena.ints(MOST_FINDINGS * FIELDS);
  }

  add({ kind, writer, expected, received, word }: BadWord): void {
    if (Atomics.load(this.claimed, 0) >= MOST_FINDINGS) return;
    const at = Atomics.add(this.claimed, 0, 1) * FIELDS;
    if (at >= this.rows.length) return;
    this.rows.set([writer, expected, received, Number(word >> 32n)], at + 1);
    // The kind goes in last, and marks the row as whole.
    Atomics.store(this.rows, at, 1 + BAD_WORD_KINDS.indexOf(kind));
  }

  read(): BadWord[] {
    const findings: BadWord[] = [];
    for (let at = 0; at < this.rows.length && Atomics.load(this.rows, at) > 0; at += FIELDS) {
      const [kind, writer, expected, received, upper] = new Uint32Array(
        this.rows.slice(at, at + FIELDS),
      );
      const word = (BigInt(upper) << 32n) | BigInt(received);
      findings.push({ kind: BAD_WORD_KINDS[kind - 1], writer, expected, received, word });
    }
    return findings;
  }
}
