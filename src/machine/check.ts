/** A value as an error message shows it. */
export function show(value: unknown): string {
  return Bun.inspect(value, { depth: 0, compact: true }).slice(0, 80);
}

/** Throws unless `value` is a whole number from `min` to `max`. */
export function checkWhole(name: string, value: unknown, min: number, max: number): void {
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) return;
  const range = `${min.toLocaleString("en-US")} to ${max.toLocaleString("en-US")}`;
  throw new RangeError(`${name} must be a whole number from ${range}; got ${show(value)}`);
}

const MAX_WORD = 2n ** 64n - 1n;

/** Throws unless `word` fits in 64 bits. */
export function checkWord(word: bigint): void {
  if (typeof word === "bigint" && word >= 0n && word <= MAX_WORD) return;
  throw new RangeError(`a word must be a bigint from 0 to 2^64-1; got ${show(word)}`);
}

/** What went wrong, from anything that can be thrown. */
export function messageOf(error: unknown): string {
  const { message, position } = (error ?? {}) as Partial<BuildMessage>;
  if (typeof message !== "string") return show(error);
  return position?.file ? `${position.file}:${position.line}: ${message}` : message;
}
