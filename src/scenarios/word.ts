// A test word uses all 64 bits: from the top, a 26-bit check value, the writer (1 to 63) in
// 6 bits, and a 32-bit sequence number. The halves are handled as numbers, which is faster.
const whole = new BigUint64Array(1);
const halves = new Uint32Array(whole.buffer);

export function makeWord(writer: number, sequence: number): bigint {
  halves[0] = sequence;
  halves[1] = upperHalf(writer, sequence);
  return whole[0];
}

/** Takes a word apart into `parts`, and returns whether its check value is right. */
export function splitWord(word: bigint, parts: { writer: number; sequence: number }): boolean {
  whole[0] = word;
  parts.sequence = halves[0];
  parts.writer = halves[1] & 63;
  return (halves[1] | 0) === upperHalf(parts.writer, parts.sequence);
}

function upperHalf(writer: number, sequence: number): number {
  const check = Math.imul(sequence ^ Math.imul(writer + 1, 0x85ebca6b), 0x9e3779b1);
  return (check & ~63) | writer;
}
