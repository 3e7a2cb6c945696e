import { note } from "./cli.ts";

/** In a terminal, one line that rewrites itself. In a pipe, a line for each step. */
export function showProgress(line: string): void {
  if (!isLive(process.stderr)) note(line);
  else process.stderr.write(`\r${fitted(line)}\r`);
}

export function clearStep(): void {
  if (isLive(process.stderr)) process.stderr.write(`\r${fitted("")}\r`);
}

/** A verdict for standard output, in colour where that is wanted. */
export function verdictWord(verdict: string): string {
  const [word, hasPassed] = [verdict.toUpperCase(), verdict === "pass"];
  if (!isLive(process.stdout) || process.env.NO_COLOR) return word;
  return `\x1b[1;${hasPassed ? 32 : 31}m${word}\x1b[0m`;
}

function isLive(stream: NodeJS.WriteStream): boolean {
  return Boolean(stream.isTTY) && process.env.TERM !== "dumb";
}

function fitted(line: string): string {
  const width = (process.stderr.columns || 80) - 1;
  return line.slice(0, width).padEnd(width);
}
