import { FAULTS } from "../../src/faults/faults.ts";
import { patch } from "../../src/faults/patch.ts";
import { readSourceFile } from "../../src/faults/sources.ts";

const standIn = (fixture, file) => ({
  path: `src/sync/${file}`,
  text: readSourceFile(`tests/fixtures/${fixture}`).text,
});

export const oneLockSem = standIn("one-lock-sem.ts", "sem.ts");
export const oneMutexFifo = standIn("one-mutex-fifo.ts", "fifo.ts");

/** Each edit's text must occur exactly once. */
export function edit(text, edits) {
  return edits.reduce((source, [find, replace]) => {
    const pieces = source.split(find);
    if (pieces.length !== 2) throw new Error(`${find} occurs ${pieces.length - 1} times`);
    return pieces.join(replace);
  }, text);
}

/** Why a fault does not fit src/sync/ as it stands, or null. */
export function misfitOf(fault) {
  try {
    patch({ fault, parts: "both" });
    return null;
  } catch (error) {
    return error.message;
  }
}

/** One test fails for the others, and the rest leave them out. */
export const fittingFaults = Object.keys(FAULTS).filter((fault) => !misfitOf(fault));
