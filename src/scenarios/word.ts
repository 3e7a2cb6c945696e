// A test word uses all 64 bits: from the top, a 26-bit check value, the writer (1 to 63) in
// 6 bits, and a 32-bit sequence number. The halves are handled as numbers, which is faster.
const whole = new BigUint64Array(1);
const halves = new Uint32Array(whole.buffer);

export function makeWord(writer: number, sequence: number): bigint {
  halves[0] = sequence;
  halves[1] = upperHalf(writer, sequence);
  return whole[0];
}

/** Whether the word is intact, and is the next from its writer. If so, `due` moves on. */
export function isDue(word: bigint, due: Int32Array, items: number): boolean {
  const { writer, sequence, isIntact } = splitWord(word);
  if (!isIntact || sequence !== due[writer] || sequence >= items) return false;
  due[writer]++;
  return true;
}

export function splitWord(word: bigint): { writer: number; sequence: number; isIntact: boolean } {
  whole[0] = word;
  const sequence = halves[0];
  const writer = halves[1] & 63;
  return { writer, sequence, isIntact: (halves[1] | 0) === upperHalf(writer, sequence) };
}

function upperHalf(writer: number, sequence: number): number {
  const check = Math.imul(sequence ^ Math.imul(writer + 1, 0x85ebca6b), 0x9e3779b1);
  return (check & ~63) | writer;
}
