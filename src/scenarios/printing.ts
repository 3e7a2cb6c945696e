// A `console.log` in the answer runs millions of times in a stress test. So a few lines go to standard
// error, and the rest is dropped.
import { writeSync } from "node:fs";
import { format } from "node:util";

const MOST_LINES = 3;
const LONGEST_LINE = 200;
const PRINTERS = ["log", "info", "debug", "warn", "error", "trace", "dir", "table"] as const;

/** Holds for this thread until it is disposed of. Where `who` gives no name, nothing is printed. */
export function limitPrinting(who: () => string | undefined): Disposable {
  let lines = 0;
  function print(...args: unknown[]): boolean {
    const name = lines < MOST_LINES && who();
    if (!name) return true;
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
  const restore = new DisposableStack();
  const replace = (object: object, key: string, value: unknown): void => {
    const before = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
    Object.defineProperty(object, key, { value, configurable: true, writable: true });
    restore.defer(() => void Object.defineProperty(object, key, before));
  };
  for (const name of PRINTERS) replace(console, name, print);
  for (const name of ["stdout", "stderr"]) replace(process, name, stream);
  return restore;
}
