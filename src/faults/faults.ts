import type { Primitive } from "../answer/files.ts";

export const SYMPTOMS = ["lost-updates", "corruption", "hang", "crash"] as const;
export type Symptom = (typeof SYMPTOMS)[number];

export interface Fault {
  /** The primitive that it patches. `edits.ts` says how. */
  readonly file: Primitive;
  /** For a race too narrow to hit: the stress runs put a yield in its window. */
  readonly addsYield?: boolean;
  readonly why: string;
  readonly expected: readonly Symptom[];
  /** On one core the race shows only if a time slice happens to end inside it. */
  readonly needsTwoCores: boolean;
  /** The scenario, its flags, and the explorer's model that suit it. */
  readonly scenario: string;
  readonly sizes: Readonly<Record<string, number>>;
  readonly model: string;
}

export const FAULTS = {
  "no-lock": {
    file: "spinlock.ts",
    why: "spinLock returns without acquiring the lock, so two processors read the same counter value and one increment overwrites the other.",
    expected: ["lost-updates"],
    needsTwoCores: true,
    scenario: "counter",
    sizes: { procs: 4, items: 1_000_000 },
    model: "spinlock",
  },
  "split-tas": {
    file: "tas.ts",
    why: "Between the load and the store, two processors can both see the lock free, or a late store can set a lock that nobody will release.",
    expected: ["lost-updates", "hang"],
    needsTwoCores: true,
    scenario: "counter",
    sizes: { procs: 4, items: 1_000_000 },
    model: "spinlock",
  },
  "sem-no-lock": {
    file: "sem.ts",
    why: "P tests and decrements without locking, so two processors can take the same permit or overwrite each other's count.",
    expected: ["corruption", "hang"],
    needsTwoCores: true,
    scenario: "semaphore",
    sizes: { procs: 4, capacity: 64, items: 250_000 },
    model: "sem-mutex",
  },
  "lost-wakeup": {
    file: "sem.ts",
    addsYield: true,
    why: "Without the mask, a wake-up that arrives between the unlock and the suspend is gone, and the processor sleeps for ever.",
    expected: ["hang"],
    needsTwoCores: false,
    scenario: "semaphore",
    sizes: { procs: 2, capacity: 1, items: 300_000 },
    model: "sem-handoff",
  },
  "late-enlist": {
    file: "sem.ts",
    addsYield: true,
    why: "A V that falls between the test and joining the wait list finds nobody to wake, and the processor sleeps beside a free permit.",
    expected: ["hang"],
    needsTwoCores: false,
    scenario: "semaphore",
    sizes: { procs: 2, capacity: 1, items: 300_000 },
    model: "sem-handoff",
  },
  "one-wait-slot": {
    file: "sem.ts",
    why: "Each sleeper overwrites the wait list, so all but the last are never woken.",
    expected: ["hang"],
    needsTwoCores: false,
    scenario: "fifo-acid",
    sizes: { writers: 8 },
    model: "sem-mutex",
  },
  "fifo-no-mutex": {
    file: "fifo.ts",
    why: "Without their mutex, two writers can fill the same slot: one word is lost and a stale one is read in its place.",
    expected: ["corruption"],
    needsTwoCores: true,
    scenario: "fifo-multi",
    sizes: { writers: 8, readers: 1, items: 400_000 },
    model: "fifo-2w1r",
  },
  "lock-order": {
    file: "fifo.ts",
    why: "With its P and V swapped, a writer announces a word before storing it and fills a slot before reserving it.",
    expected: ["corruption"],
    needsTwoCores: false,
    scenario: "fifo-acid",
    sizes: { writers: 8 },
    model: "fifo-wrap",
  },
} as const satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;
