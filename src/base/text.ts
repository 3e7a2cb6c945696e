/** A number with separators, and exactly `decimals` digits after the point. */
export function figure(value: number, decimals = 0): string {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", digits);
}

/** "1 core", "4,096 slots". */
export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${figure(count)} ${count === 1 ? noun : nouns}`;
}

/** "a, b or c". */
export function listed(items: readonly string[], word: "and" | "or"): string {
  if (items.length < 2) return items.join("");
  return `${items.slice(0, -1).join(", ")} ${word} ${items.at(-1)}`;
}

/** Rows as lines of plain text, each column as wide as its widest cell. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const width = (n: number): number => Math.max(...rows.map((row) => row[n]?.length ?? 0));
  return rows.map((row) =>
    row
      .map((cell, n) => cell.padEnd(width(n)))
      .join("  ")
      .trimEnd(),
  );
}

/** Of a text that begins with an ASCII character: then UTF-16 shows even without a byte-order mark. */
export function encodingOf([first, second]: Uint8Array): Bun.Encoding {
  if (first === 0xfe || first === 0) return "utf-16be" as Bun.Encoding;
  return (first === 0xff || second === 0 ? "utf-16le" : "utf-8") as Bun.Encoding;
}

/** As UTF-8 if it is that, and otherwise as Latin-1, in which any bytes are text. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return Buffer.from(bytes).toString("latin1");
  }
}

/** A source file's text with LF, however an editor has saved it. */
export function decodeSource(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const text = encoding === "utf-8" ? decodeText(bytes) : new TextDecoder(encoding).decode(bytes);
  return text.replace(/\r\n?/g, "\n");
}

/** "sem.c:30: " to go before a message, or nothing if no line is blamed. */
export function placeOf({ file, line }: { file?: string | null; line?: number | null }): string {
  return file ? `${file}:${line}: ` : "";
}
