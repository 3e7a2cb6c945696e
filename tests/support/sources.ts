import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { Sources } from "../../src/answer/files.ts";
import { patchesOf } from "../../src/faults/patch.ts";

const standIn = (fixture, file) => ({
  path: `src/sync/${file}`,
  text: readFileSync(new URL(`../fixtures/${fixture}`, import.meta.url), "utf8"),
});

export const oneLockSem = standIn("one-lock-sem.ts", "sem.ts");
export const oneMutexFifo = standIn("one-mutex-fifo.ts", "fifo.ts");

/** Files by their names in src/sync/, as the explorer wants them. */
export const inSync = (files) =>
  Object.entries(files).map(([name, text]) => ({ path: posix.join("src/sync", name), text }));

/** Each edit's text must occur exactly once. */
export function edit(text, edits) {
  return edits.reduce((source, [find, replace]) => {
    const pieces = source.split(find);
    if (pieces.length !== 2) throw new Error(`${find} occurs ${pieces.length - 1} times`);
    return pieces.join(replace);
  }, text);
}

/** The files that the first form of a break changes, without its yield. */
export const brokenBy = (name, files = []) => patchesOf(name, new Sources(files))[0].files.break;
