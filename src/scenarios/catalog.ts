// Which scenarios exist, and the sizes they take. Nothing here loads the primitives.

import { figure, listed, plural } from "../base/text.ts";
import { UsageError } from "../base/usage-error.ts";
import { N_PROC } from "../machine/machine.ts";

export const SIZE_NAMES = ["procs", "writers", "readers", "items", "capacity"] as const;
export type SizeName = (typeof SIZE_NAMES)[number];
export type Sizes = Record<SizeName, number>;

/** Counters and sequence numbers are 32-bit. */
export const MAX_TOTAL_ITEMS = 2_000_000_000;
export const MAX_SCENARIO_CAPACITY = 2 ** 24;

/** With this many words for each slot, an acid test fills and drains the buffer over 100 times. */
export const STRONG_WORDS_A_SLOT = 230;

interface ScenarioEntry {
  readonly summary: string;
  /** The sizes it takes besides `items`, with their defaults. */
  readonly defaults: Partial<Sizes>;
  /** What the default `items` add up to, over all processors or writers. */
  readonly total: (capacity: number) => number;
}

/** At a tiny capacity each word costs a context switch, and far fewer make a hard test. */
const words = (capacity: number): number => Math.min(Math.max(capacity * 750, 60_000), 3_072_000);

export const SCENARIOS = {
  counter: {
    summary: "processors increment one counter under the spin lock",
    defaults: { procs: 4 },
    total: () => 8_000_000,
  },
  semaphore: {
    summary: "producers and consumers pass permits, then all compete for a few",
    defaults: { procs: 8, capacity: 3 },
    total: () => 640_000,
  },
  "fifo-single": {
    summary: "one writer sends numbered words to one reader",
    defaults: { capacity: 4096 },
    total: words,
  },
  "fifo-acid": {
    summary: "many writers and one reader, with the buffer driven from full to empty and back",
    defaults: { writers: 8, capacity: 4096 },
    total: words,
  },
  "fifo-multi": {
    summary: "many writers and many readers",
    defaults: { writers: 4, readers: 4, capacity: 4096 },
    total: words,
  },
} as const satisfies Record<string, ScenarioEntry>;

export type ScenarioName = keyof typeof SCENARIOS;

/** The sizes that a scenario takes, in the order of its command line. */
export function sizesTaken(name: ScenarioName): SizeName[] {
  return SIZE_NAMES.filter((size) => size === "items" || size in SCENARIOS[name].defaults);
}

/** Fills in the defaults and checks the limits. `procs` is always the number of processors. */
export function resolveSizes(name: ScenarioName, given: Partial<Sizes>): Sizes {
  const taken = sizesTaken(name);
  const stray = SIZE_NAMES.find((size) => given[size] !== undefined && !taken.includes(size));
  if (stray) {
    const flags = taken.map((size) => `--${size}`);
    throw new UsageError(`${name} accepts ${listed(flags, "and")}; got --${stray}`);
  }
  const { defaults, total }: ScenarioEntry = SCENARIOS[name];
  const pick = (size: SizeName, min: number, max: number, why = "", fallback = 1): number => {
    const value = given[size] ?? defaults[size] ?? fallback;
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    const range = `from ${min} to ${figure(max)}${why && ` (${why})`}`;
    throw new UsageError(`--${size} must be a whole number ${range}; got ${value}`);
  };

  let [readers, writers, procs] = [0, 0, 0];
  if (taken.includes("procs")) {
    procs = pick("procs", name === "semaphore" ? 2 : 1, N_PROC);
  } else {
    readers = pick("readers", 1, N_PROC - 1, `${N_PROC} processors, at least 1 writer`);
    writers = pick(
      "writers",
      1,
      N_PROC - readers,
      `${N_PROC} processors, ${plural(readers, "reader")}`,
    );
    procs = readers + writers;
  }
  const capacity = pick("capacity", 1, MAX_SCENARIO_CAPACITY);
  const senders = writers || procs;
  const most = Math.floor(MAX_TOTAL_ITEMS / senders);
  const usual = Math.ceil(total(capacity) / senders);
  const items = pick("items", 1, most, `${figure(MAX_TOTAL_ITEMS)} in all`, usual);
  return { procs, writers, readers, items, capacity };
}
