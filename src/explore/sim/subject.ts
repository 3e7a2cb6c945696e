// The seam between the explorer and the code under test, be that src/sync/ or someone's C.
import type { Address, SimMachine } from "./sim-machine.ts";
import type { Value } from "./step.ts";

/** Each operation is a function whose `name` is the one it has in the source. */
export interface LockOperations {
  lock(): void;
  unlock(): void;
}

export interface SemOperations {
  try(): number;
  wait(): void;
  inc(): void;
  timedWait(milliseconds: number): number;
}

export interface CvOperations {
  /** On the mutex that it was made with. */
  sleep(): void;
  signal(): void;
  broadcast(): void;
}

export interface FifoOperations {
  /** How many words it surely has room for. */
  readonly holds: number;
  write(word: bigint): void;
  read(): bigint;
  writeMany(words: BigUint64Array): void;
  readMany(into: BigUint64Array): number;
}

/** What a model may need: an operation, wake-ups that it can send and see, processors up to 63, or any capacity. */
export type Feature =
  | keyof (LockOperations & SemOperations & CvOperations & Omit<FifoOperations, "holds">)
  | "wake-ups"
  | "high numbers"
  | "any capacity";

export interface Site {
  readonly file: string;
  readonly line: number;
  /** The text of that line, where the reader may have no listing at hand. */
  readonly source?: string;
}

export interface Label {
  readonly name: string;
  /** A trace always shows the read of a word, and never what is hidden. */
  readonly kind: "lock" | "word" | "hidden" | "value";
  show?(value: Value): string;
}

/** The code under test on one simulated machine. It makes initialised structs. */
export interface Structs {
  lock(name: string): LockOperations;
  sem(name: string, count: number): SemOperations;
  cv(name: string, mutex: LockOperations): CvOperations;
  fifo(capacity: number): FifoOperations;

  /** What a cell holds at the start, if the structs were not initialised step by step. */
  initial?(address: Address): Value;
  label(address: Address): Label | undefined;
  /** Where the code is that is now taking a step, or that threw `error`. */
  site(error?: unknown): Site | undefined;
  /** Where an operation is defined. */
  home(name: string): Site | undefined;
}

export interface Subject {
  readonly features: ReadonlySet<Feature>;
  /** A call that takes more steps than this without repeating itself never ends. */
  readonly longestCall: number;
  structsOn(machine: SimMachine): Structs;
}

/** A broken promise. The message is the whole sentence. */
export class Violation extends Error {}

/** The subject does something that cannot be simulated, so there is no verdict. */
export class Undecided extends Error {}

export function named<F extends object>(name: string, operation: F): F {
  return Object.defineProperty(operation, "name", { value: name });
}
