// Replacements for src/sync/, as a student would write them, sorted by what the explorer must say.
// Where a line says HERE, the result must name it.
import { design } from "../support/project.ts";

/** An edit is [file, old, new], and changes every occurrence. */
function edited(files, ...edits) {
  const result = { ...files };
  for (const [name, before, after] of edits) {
    if (!result[name].includes(before)) throw new Error(`${name} has no ${before}`);
    result[name] = result[name].replaceAll(before, after);
  }
  return result;
}

export const [ARRAY, QUEUE, LINKED] = ["array", "queue", "linked"].map(design);

const CLEAR = "  for (let i = 0; i < N_PROC; i++) s.asleep[i] = 0;\n";
const ME = "s.machine.sleeperNumber()";
const TOP = "export const SEM_BYTES";
const WAIT = "export function semWait(s: Sem): void {\n";
const SPIN = "  while (tas(l) !== 0) {\n    l.machine.yieldCpu(l.cell, 0);\n  }\n";
const SCAN = "  for (let i = 0; i < N_PROC; i++) {\n";
const NO_MASK = ["sem.ts", "    s.machine.mask();\n", ""];
const WAKE =
  / {2}for \(let i = 0; i < s.nWaiters\[0\]; i\+\+\) \{\n {4}s.machine[\s\S]*?spinUnlock\(s.guard\);\n/.exec(
    QUEUE["sem.ts"],
  )[0];

const inSem = (before, after, top = "") =>
  edited(ARRAY, ["sem.ts", before, after], ["sem.ts", TOP, top + TOP]);
const inFifo = (...pairs) => edited(ARRAY, ...pairs.map((pair) => ["fifo.ts", ...pair]));
const beforeWait = (code, top) => inSem(WAIT, `${WAIT}${code}\n`, top);
const spinning = (code) => edited(ARRAY, ["spinlock.ts", SPIN, `${code}\n`]);

export const FIXED_SIZE = edited(
  QUEUE,
  ["fifo.ts", "fifoBytes(capacity = MYFIFO_BUFSIZ)", "fifoBytes()"],
  ["fifo.ts", "fifoBytes(1)", "fifoBytes()"],
  ["fifo.ts", "f: Fifo, capacity = MYFIFO_BUFSIZ", "f: Fifo"],
  ["fifo.ts", "    size: machine.int32(offset + 3 * SEM_BYTES + 8, 1),\n", ""],
  ["fifo.ts", "  f.size[0] = capacity;\n", ""],
  ["fifo.ts", "(region.buffer.byteLength - offset - HEADER) >> 3", "MYFIFO_BUFSIZ"],
  ["fifo.ts", "f.size[0]", "MYFIFO_BUFSIZ"],
  ["fifo.ts", "capacity", "MYFIFO_BUFSIZ"],
);

export const RIGHT = {
  "an array of flags": ARRAY,
  "a FIFO of fixed size": FIXED_SIZE,
  "a queue of waiters": QUEUE,
  "a linked list, helpers and declared structs": LINKED,
  "Problem 1 alone": { "spinlock.ts": ARRAY["spinlock.ts"] },
  "Problems 1 and 2 alone": { "spinlock.ts": ARRAY["spinlock.ts"], "sem.ts": ARRAY["sem.ts"] },
  "Problem 3 alone": { "fifo.ts": QUEUE["fifo.ts"] },
  "a struct of its natural size": inSem("384;", "SPINLOCK_BYTES + 12 + 4 * N_PROC;"),
  "an array filled with -1": inSem("s.asleep[i] = 0", "s.asleep[i] = -1"),
  "a loop that drains a list": edited(QUEUE, [
    "sem.ts",
    WAKE,
    `const sleepers = [];
    while (s.nWaiters[0] > 0) sleepers.push(s.waiters[--s.nWaiters[0]]);
    spinUnlock(s.guard);
    for (const p of sleepers) s.machine.wake(p);\n`,
  ]),
  "the methods of typed arrays": edited(inSem(CLEAR, "s.asleep.subarray(0, N_PROC).fill(0);\n"), [
    "sem.ts",
    SCAN,
    "for (const [i] of s.asleep.includes(1) ? s.asleep.slice().entries() : []) {\n",
  ]),
  printing: beforeWait('console.log("waits", s); process.stdout.write("x");'),
  "myProcnum from the package": inSem(
    ME,
    "myProcnum()",
    'import { myProcnum } from "../index.ts";\n',
  ),
  Atomics: edited(
    inSem("s.count[0]++", "Atomics.add(s.count, 0, 1)"),
    ["spinlock.ts", "l.machine.store(", "Atomics.store("],
    ["sem.ts", "s.count[0]--", "Atomics.sub(s.count, 0, 1)"],
  ),
  "a view of its own making": inSem(
    "machine.int32(base + 12, N_PROC)",
    "new Uint8Array(region.buffer, base + 12, N_PROC)",
  ),
  "a helper outside src/sync/": {
    ...inSem(ME, "whoAmI(s)", 'import { whoAmI } from "../mine/who";\n'),
    "../mine/who.ts": "export const whoAmI = (s) => s.machine.sleeperNumber();",
  },
  "a few retries": beforeWait("for (let i = 0; i < 3; i++) if (semTry(s)) return;"),
  "a back-off that only waits": spinning(
    "for (let d = 1; tas(l) !== 0; d = Math.min(2 * d, 64)) for (let i = 0; i < d; i++) Atomics.pause();",
  ),
  "a yield every 1,000 spins": spinning(
    "let n = 0; while (tas(l)) if (++n > 1000) { l.machine.yieldCpu(l.cell, n); n = 0; }",
  ),
  "a variable that init sets and nobody needs": inSem(
    CLEAR,
    `${CLEAR}made++;\n`,
    "let made = 0;\n",
  ),
  "a FIFO that refuses an odd capacity": inFifo(
    ["% f.size[0]", "& (f.size[0] - 1)"],
    [
      "  semInit(f.empty,",
      '  if (capacity & (capacity - 1)) throw new Error("no power of two");\n  semInit(f.empty,',
    ],
  ),
};

/** Each with the kind of its mistake. */
export const WRONG = {
  "members that overlap": [
    "members-overlap",
    inFifo(["int32(ints + 8, 1),", "int32(ints + 4, 1), // HERE"]),
  ],
  "a size kept in a variable": [
    "not-shared",
    inFifo(
      ["const HEADER =", "let size = MYFIFO_BUFSIZ;\nconst HEADER ="],
      ["f.size[0] = capacity;", "size = capacity; // HERE"],
      ["% f.size[0]", "% size"],
    ),
  ],
  "a size kept in the view": [
    "not-shared",
    inFifo(
      ["f.size[0] = capacity;", "f.slots = capacity; // HERE"],
      ["% f.size[0]", "% (f.slots ?? MYFIFO_BUFSIZ)"],
    ),
  ],
  "an index that is not wrapped": [
    "out-of-bounds",
    inFifo(
      ["(f.nextWrite[0] + 1) % f.size[0]", "f.nextWrite[0] + 1"],
      ["] = d;", "] = d; // HERE"],
    ),
  ],
  "an index past its view, in init": [
    "out-of-bounds",
    inSem(CLEAR, "for (let i = 0; i <= N_PROC; i++) s.asleep[i] = 0; // HERE\n"),
  ],
  "semaphores that overlap": [
    "members-overlap",
    inFifo(["semAt(region, offset + SEM_BYTES),", "semAt(region, offset + 128), // HERE"]),
  ],
  "a struct that is too small": [
    "outside-struct",
    edited(inSem("= 384", "= 256"), ["sem.ts", "12, N_PROC),", "12, N_PROC), // HERE"]),
  ],
  "a view that ignores its offset": [
    "outside-struct",
    inSem("int32(base, 1),", "int32(4, 1), // HERE"),
  ],
  "an offset in cells": ["misaligned", inSem("int32(base + 4, 1),", "int32(base + 1, 1), // HERE")],
  "misaligned words": [
    "misaligned",
    inFifo(["SEM_BYTES + 16", "SEM_BYTES + 12"], ["- start) / 8)),", "- start) / 8)), // HERE"]),
  ],
  "a mask for any capacity": ["slot-overwritten", inFifo(["% f.size[0]", "& (f.size[0] - 1)"])],
  "a default that is not MYFIFO_BUFSIZ": [
    "wrong-capacity",
    inFifo([
      "f: Fifo, capacity = MYFIFO_BUFSIZ): void {",
      "f: Fifo, capacity = 16): void { // HERE",
    ]),
  ],
  "an index in a byte": [
    "wrong-capacity",
    inFifo(["machine.int32(ints + 4, 1)", "new Uint8Array(region.buffer, ints + 4, 1)"]),
  ],
  "one slot too many in a FIFO of fixed size": [
    "slot-overwritten",
    edited(FIXED_SIZE, ["fifo.ts", "f.spaces, MYFIFO_BUFSIZ", "f.spaces, MYFIFO_BUFSIZ + 1"]),
  ],
  "a missing export": [
    "export-missing",
    inSem("export function semTry(s: Sem): 0 | 1 {", "function semTry(s: Sem): 0 | 1 { // HERE"),
  ],
  "a syntax error": ["does-not-load", beforeWait("let = ; // HERE")],
  "an import of nothing": [
    "does-not-load",
    beforeWait("gone();", 'import { gone } from "./spinlock.ts"; // HERE\n'),
  ],
  "a throw while loading": ["does-not-load", beforeWait("", "null.x; // HERE\n")],
  "a throw in init": ["crash", inSem(CLEAR, "s.nothing[0] = 0; // HERE\n")],
  "a number in place of a bigint": ["crash", inFifo(["] = d;", "] = Number(d); // HERE"])],
  "a loop on nothing": [
    "endless-loop",
    beforeWait("for (let i = 0; i < N_PROC; ) Atomics.pause(); // HERE"),
  ],
  "no mask, behind a few retries": [
    "not-masked",
    edited(beforeWait("for (let i = 0; i < 3; i++) if (semTry(s)) return;"), NO_MASK),
  ],
};

export const CANNOT_CHECK = {
  "1,000 retries, and no mask": edited(
    beforeWait("for (let i = 0; i < 1000; i++) if (semTry(s)) return; // HERE"),
    NO_MASK,
  ),
  "a number kept in a variable": inSem(`${ME}] = 1;`, `(me ??= ${ME})] = 1; // HERE`, "let me;\n"),
  "a billion retries, counted down": beforeWait(
    "let left = 1e9;\nwhile (left--) if (semTry(s)) return; // HERE",
  ),
  "retries by recursion": beforeWait(
    "if (retry(s, 500)) return;",
    "function retry(s, n) { return n > 0 && (semTry(s) || retry(s, n - 1)); } // HERE\n",
  ),
  "retries counted in an object": beforeWait(
    "const tries = { left: 500 };\nwhile (tries.left-- > 0) if (semTry(s)) return; // HERE",
  ),
  "a lock that gives up after a million spins": spinning(
    "for (let n = 0; tas(l) && n < 1e6; n++); // HERE",
  ),
  "a back-off that reads the lock": spinning(
    "for (let d = 1; tas(l) !== 0; d = Math.min(2 * d, 1024)) for (let i = 0; i < d && l.cell[0] !== 0; i++) l.machine.yieldCpu(l.cell, 0); // HERE",
  ),
  "a loop that never repeats": beforeWait("for (let n = 0; ; n++) s.sleeps[0] = n; // HERE"),
  "an array of the module's": beforeWait("calls.push(1); // HERE", "const calls = [];\n"),
  "a variable of a closure": beforeWait(
    "count();",
    "const count = (() => { let n = 0; return () => n++; })(); // HERE\n",
  ),
  "a property of the view": beforeWait("s.isBusy = true; // HERE"),
  randomness: inSem(
    SCAN,
    "const first = Math.floor(Math.random() * N_PROC); // HERE\nfor (let k = 0; k < N_PROC; k++) {\nconst i = (first + k) % N_PROC;\n",
  ),
  "a clock, in a try that swallows errors": beforeWait("try { Date.now(); } catch {} // HERE"),
  "a clock that is imported": beforeWait(
    "timer.now(); // HERE",
    'import { performance as timer } from "node:perf_hooks";\n',
  ),
  "a sleep with a time limit": inSem(
    "s.asleep, NEVER);",
    "s.asleep, s.machine.deadlineIn(5)); // HERE",
  ),
  "a FIFO that works only at its own size": edited(
    FIXED_SIZE,
    ["fifo.ts", "% MYFIFO_BUFSIZ", "% 4096"],
    ["fifo.ts", "= 4096;", "= 4096; // HERE"],
  ),
};
