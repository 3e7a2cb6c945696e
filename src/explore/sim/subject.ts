// The subject is the code under test: src/sync/, or someone's C. This is all that the explorer knows of it.
import type { MistakeKind } from "../rules/mistakes.ts";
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
  /** Waits with the mutex that the condition variable was made with. */
  sleep(): void;
  signal(): void;
  broadcast(): void;
}

export interface FifoOperations {
  /** How many words it has room for, which for C may not be what was asked. */
  readonly holds: number;
  write(word: bigint): void;
  read(): bigint;
  writeMany(words: BigUint64Array): void;
  readMany(into: BigUint64Array): number;
}

export type Operation = keyof (LockOperations &
  SemOperations &
  CvOperations &
  Omit<FifoOperations, "holds">);

/** What a model may need of a subject. */
export type Feature =
  | Operation
  | "stray wake-ups" // it must bear a wake-up that nobody owed it
  | "high numbers" // it takes processors numbered up to 63
  | "two semaphores"
  | "two slots" // its FIFO can be given a capacity of 2
  | "any capacity";

export interface Site {
  readonly file: string;
  readonly line: number;
  /** The text of that line, where the reader may have no listing at hand. */
  readonly source?: string;
}

/** The text of the code under test. */
export interface Source {
  /** Where a function is defined. */
  home(name: string): Site | undefined;
  siteOf(file: string, line: number): Site;
  textOf(file: string): string;
}

export interface Label {
  readonly name: string;
  /** A trace shows every read of a "word" cell, and no step on a "hidden" one. */
  readonly kind: "lock" | "word" | "hidden" | "value";
  /** It is one element of an array. */
  readonly isElement?: boolean;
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
  /** Which operation has this name in the source. */
  operationOf(name: string): Operation | undefined;
  readonly source: Source;

  // The rest is asked while a call runs, about the step that it is taking.

  /** Its line, or that of `error`. A step inside the spin lock is shown at the line that called it. */
  site(error?: unknown): Site | undefined;
  /** The line of each enclosing call, outermost first. */
  frames(): Site[];
  isInside(layer: "lock" | "sem"): boolean;
  /** Where the operation last changed its mask, if that is no step of its own. */
  maskSite?(): Site | undefined;
  /** For a sleep: whether what the code does next depends on the sleep's return value. */
  heedsSleepResult?(): boolean;
  /** A pointer of a shared struct through which the call has written to private memory. */
  unsharedWrite?(): { readonly name: string; readonly site: Site | undefined } | undefined;
  /** Takes steps to find how the processor's signals stand. An operation should leave that unchanged. */
  signalState(): string;

  // Only a subject that can see local variables and printing has these.

  /** Whether a call that has come back to an earlier step would go round like that for ever. */
  isSpin?(after: AfterRounds, hasRepeated: boolean): boolean;
  /** Asked in a call that has reached `longestCall`. It throws `Undecided`. */
  refuseLongCall?(): never;
  /** Runs `code`, and tells the listener what the subject prints meanwhile. */
  listening?(listener: (text: string, site: Site | undefined) => void, code: () => void): void;
}

/** Has a call go round some more times on the same results, and looks at it there, if it gets there. */
export type AfterRounds = <T>(rounds: number, look: () => T) => T | undefined;

export interface Subject {
  readonly features: ReadonlySet<Feature>;
  /** A call that takes more steps than this without repeating itself never ends. */
  readonly longestCall: number;
  /** A loop that goes round 100 times on the same results counts as endless once it takes this many steps. */
  readonly longestLoop: number;
  structsOn(machine: SimMachine): Structs;
}

/** What a check has seen, where that does not yet show the mistake. `trace/diagnosis.ts` looks for it. */
export type FailedCheck =
  "too-many-inside" | "try-result" | "count" | "bad-word" | "call-too-long" | "other";

/** Something that must not happen has happened. The message is a whole sentence. */
export class Violation extends Error {
  constructor(
    message: string,
    readonly kind: MistakeKind | FailedCheck = "other",
    readonly site?: Site,
  ) {
    super(message);
  }
}

/** The subject does something that cannot be simulated, so there is no verdict. */
export class Undecided extends Error {
  constructor(
    message: string,
    readonly site?: Site,
  ) {
    super(message);
  }
}

export function named<F extends object>(name: string, operation: F): F {
  return Object.defineProperty(operation, "name", { value: name });
}
