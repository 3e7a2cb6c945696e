import { expect, test } from "bun:test";
import { FAULTS } from "../../src/faults/faults.ts";
import { patch } from "../../src/faults/patch.ts";
import { filesOf } from "../../src/faults/sources.ts";
import { edit, fittingFaults, misfitOf, oneLockSem, oneMutexFifo } from "../support/sources.ts";

const transpiler = (minifyWhitespace) => new Bun.Transpiler({ loader: "ts", minifyWhitespace });
const meaning = (text) => transpiler(true).transformSync(text);

test("every fault fits src/sync/", () => {
  expect(Object.keys(FAULTS).map(misfitOf).filter(Boolean)).toEqual([]);
});

test.each([
  [
    "comments",
    (text) => text.replace(/;\n/g, "; // é王😀 machine.mask();\n").replace(/\((?=\w)/g, "(/* c */"),
  ],
  ["tabs", (text) => text.replaceAll("  ", "\t")],
  ["no semicolons", (text) => text.replace(/;$/gm, "")],
  ["single quotes", (text) => text.replace(/"([\w./ ]*)"/g, "'$1'")],
  [
    "broken lines",
    (text) =>
      text.replace(/\/\/.*|\/\*[\s\S]*?\*\/|([,;] )(?=[a-z])/g, (comment, gap) =>
        gap ? `${gap}\n` : comment,
      ),
  ],
  ["other names", (text) => text.replace(/\b(bit|half|failures|me)\b/g, "$1Renamed")],
])("a fault means the same with %s", (_, restyle) => {
  for (const fault of fittingFaults) {
    const breakage = { fault, parts: "both" };
    const files = filesOf(FAULTS[fault].file).map(({ path, text }) => ({
      path,
      text: restyle(text),
    }));
    const restyled = patch(breakage, files).text;
    expect(meaning(restyled)).toBe(meaning(restyle(patch(breakage).text)));
  }
});

test("the faults of the semaphore and the FIFO fit other designs", () => {
  const standIns = { "sem.ts": oneLockSem, "fifo.ts": oneMutexFifo };
  for (const [fault, { file }] of Object.entries(FAULTS).filter(([, { file }]) => standIns[file])) {
    const { text, before } = patch({ fault, parts: "break" }, [standIns[file]]);
    expect(meaning(text)).not.toBe(meaning(before));
  }
});

test("a fault that does not fit says what it looked for, and which file to edit", () => {
  const text = edit(oneLockSem.text, [["|= bit", "+= bit"]]);
  expect(() => patch({ fault: "one-wait-slot", parts: "both" }, [{ ...oneLockSem, text }])).toThrow(
    "does not fit src/sync/sem.ts: semWait has no $LIST |= $BIT. To make it fit, edit src/faults/edits.ts",
  );
});
