export const SYMPTOMS = ["lost-updates", "corruption", "hang", "crash"] as const;
export type Symptom = (typeof SYMPTOMS)[number];

/** Text that occurs exactly once in the file, and what takes its place. */
export type Edit = readonly [find: string, replace: string];

export interface Fault {
  /** In `src/sync/`. */
  readonly file: string;
  readonly edits: readonly Edit[];
  /** For a race too narrow to hit: a yield in its window. It must fit the correct code too. */
  readonly widen?: Edit;
  readonly why: string;
  readonly expected: readonly Symptom[];
  /** On one core the race shows only if a time slice happens to end inside it. */
  readonly needsTwoCores: boolean;
  /** The scenario, its flags, and the explorer's model that suit it. */
  readonly scenario: string;
  readonly sizes: Readonly<Record<string, number>>;
  readonly model: string;
}

const YIELD = "machine.yieldCpu(field, Infinity); // widens the window";

export const FAULTS = {
  "no-lock": {
    file: "spinlock.ts",
    edits: [
      ["  for (let failures = 0; tas(lock) === 1;", "  // for (let failures = 0; tas(lock) === 1;"],
    ],
    why: "spinLock returns without taking the lock, so two processors read the same counter value and one increment overwrites the other.",
    expected: ["lost-updates"],
    needsTwoCores: true,
    scenario: "counter",
    sizes: { procs: 4, items: 1_000_000 },
    model: "spinlock",
  },
  "split-tas": {
    file: "tas.ts",
    edits: [
      [
        "  return lock.machine.exchange(lock.cell, 0, 1) as 0 | 1;",
        "  const previous = lock.cell[0];\n  lock.machine.store(lock.cell, 0, 1);\n  return previous as 0 | 1;",
      ],
    ],
    why: "Between the load and the store, two processors can both see the lock free, or a late store can set a lock that nobody will release.",
    expected: ["lost-updates", "hang"],
    needsTwoCores: true,
    scenario: "counter",
    sizes: { procs: 4, items: 1_000_000 },
    model: "spinlock",
  },
  "sem-no-lock": {
    file: "sem.ts",
    edits: [
      ["  spinLock(stockLock);\n", ""],
      ["  spinUnlock(stockLock);\n  return taken;", "  return taken;"],
    ],
    why: "P tests and decrements without its spin lock, so two processors can take the same permit or overwrite each other's count.",
    expected: ["corruption", "hang"],
    needsTwoCores: true,
    scenario: "semaphore",
    sizes: { procs: 4, capacity: 64, items: 250_000 },
    model: "sem-mutex",
  },
  "lost-wakeup": {
    file: "sem.ts",
    edits: [["  machine.mask();\n", ""]],
    widen: ["    machine.suspend(", `    ${YIELD}\n    machine.suspend(`],
    why: "Without the mask, a wake-up that arrives between the unlock and the suspend is gone, and the processor sleeps for ever.",
    expected: ["hang"],
    needsTwoCores: false,
    scenario: "semaphore",
    sizes: { procs: 2, capacity: 1, items: 300_000 },
    model: "sem-handoff",
  },
  "late-enlist": {
    file: "sem.ts",
    edits: [
      ["    field[half] |= bit;\n", "    spinLock(lock);\n    field[half] |= bit;\n"],
      ["field[STOCK] === 0) {\n", "field[STOCK] === 0) {\n    spinUnlock(lock);\n"],
    ],
    widen: ["    field[half] |= bit;\n", `    ${YIELD}\n    field[half] |= bit;\n`],
    why: "A V that falls between the test and joining the wait list finds nobody to wake, and the processor sleeps beside a free permit.",
    expected: ["hang"],
    needsTwoCores: false,
    scenario: "semaphore",
    sizes: { procs: 2, capacity: 1, items: 300_000 },
    model: "sem-handoff",
  },
  "one-wait-slot": {
    file: "sem.ts",
    edits: [["field[half] |= bit;", "field[half] = bit;"]],
    why: "Each sleeper overwrites the wait list, so all but the last are never woken.",
    expected: ["hang"],
    needsTwoCores: false,
    scenario: "fifo-acid",
    sizes: { writers: 8 },
    model: "sem-mutex",
  },
  "fifo-no-mutex": {
    file: "fifo.ts",
    edits: [
      ["  semSpin(f.writing);\n", ""],
      ["  semInc(f.writing);\n", ""],
    ],
    why: "Without their mutex, two writers can fill the same slot: one word is lost and a stale one is read in its place.",
    expected: ["corruption"],
    needsTwoCores: true,
    scenario: "fifo-multi",
    sizes: { writers: 8, readers: 1, items: 400_000 },
    model: "fifo-2w1r",
  },
  "lock-order": {
    file: "fifo.ts",
    edits: [
      [
        "  semWait(f.room);\n  put(f, word, capacity);\n  semInc(f.words);",
        "  semInc(f.words);\n  put(f, word, capacity);\n  semWait(f.room);",
      ],
    ],
    why: "With its P and V swapped, a writer announces a word before storing it and fills a slot before reserving it.",
    expected: ["corruption"],
    needsTwoCores: false,
    scenario: "fifo-acid",
    sizes: { writers: 8 },
    model: "fifo-wrap",
  },
} as const satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;
