// A `console.log` in the answer runs millions of times in a stress test. So a few lines go to standard
// error, and the rest is dropped.

const MOST_LINES = 3;
const LONGEST_LINE = 200;
const PRINTERS = ["log", "info", "debug", "warn", "error", "trace", "dir", "table"] as const;

/** Holds for this thread from now on. Where `who` gives no name, nothing is printed. */
export function limitPrinting(who: () => string | undefined): void {
  let lines = 0;
  function print(...args: unknown[]): boolean {
    const name = lines < MOST_LINES && who();
    if (!name) return true;
    // Loaded only now, since they would slow the start of each processor.
    const [{ format }, { writeSync }] = [require("node:util"), require("node:fs")];
    const text = format(...args)
      .trim()
      .replace(/\s+/g, " ")
      .slice(0, LONGEST_LINE);
    const more = ++lines === MOST_LINES ? " [the rest is not shown]" : "";
    writeSync(2, `${name} prints: ${text}${more}\n`);
    return true;
  }
  const stream = {
    write: (text: unknown) => print(String(text)),
    end: (done: () => void) => done(),
  };
  for (const name of PRINTERS) console[name] = print;
  Object.assign(process, { stdout: stream, stderr: stream });
}
