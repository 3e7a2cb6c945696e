import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";

export const root = join(import.meta.dir, "../..");

/** For the title of a slow test, which runs only where it is asked for, as CI does. */
export const slow = process.env.SLOW_TESTS ? "" : " (skipped: set SLOW_TESTS=1)";

/** The same, for a test that would not fit into CI's ten minutes. */
export const slowest = process.env.SLOW_TESTS === "all" ? "" : " (skipped: set SLOW_TESTS=all)";

/** Of cases that are alike, plain `bun test` takes only the first few. */
export const some = (cases, few = 1) => (slow ? cases.slice(0, few) : cases);

/** Starts `semlab` with these words; a single string is split at its spaces. */
export function semlab(words, options = {}) {
  const args = typeof words === "string" ? words.split(" ") : words;
  return execa(process.execPath, [join(root, "scripts/semlab.ts"), ...args], {
    reject: false,
    ...options,
  });
}

export async function semlabJson(line) {
  const { stdout, stderr, exitCode } = await semlab(`${line} --json`);
  return { ...JSON.parse(stdout), exitCode, log: stderr };
}

export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), "semlab é "));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true }) };
}

export function isAlive(pid) {
  try {
    return !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

export function descendantsOf(pid) {
  const children = readdirSync("/proc").filter((name) => {
    try {
      return readFileSync(`/proc/${name}/stat`, "utf8").match(/\) \S (\d+)/)[1] === `${pid}`;
    } catch {
      return false;
    }
  });
  return children.flatMap((child) => [Number(child), ...descendantsOf(child)]);
}
