// Every number and layout that the C runtime and TypeScript must agree on. The C side gets them as
// a header, which `protocolHeader` writes from these same tables.
import { SENDER_SHIFT } from "../../explore/sim/step.ts";
import { ASLEEP_ON, BOARD_BYTES, PID, SPINS, SPUN_ON, STARTED } from "../../machine/board.ts";
import { N_PROC } from "../../machine/machine.ts";
import { CHORES, PROGRESS, RETURNED, STATUS_CELLS } from "../../scenarios/watchdog.ts";
import { SPARES } from "../compile/link.ts";
import { LAYER_NAMES } from "../source/names.ts";

/** How the runtime treats a call. */
export const MODES = [
  "plain", // it runs to its end, and all that it does stays done
  "alone", // as plain, but a call that keeps waiting is stopped
  "main", // as plain, while the runtime notes what is set up, in the parent and its children
  "private", // as plain, but what it does to private memory is reported and undone
  "steps", // shared memory is the explorer's: the call follows a tape, and stops at its end
  "acid", // in a forked process of the acid test
  "replay", // in a forked process that waits for its turn before each step
] as const;

/** What a call may be about to do when it stops. It can go on from there. */
export const STEPS = ["load", "store", "exchange", "compare", "signal", "poll", "sleep"] as const;

export const OUTCOMES = [
  ...STEPS,
  "returned",
  "at-work", // a process of main has called its first operation
  "blocked", // it sleeps, and nobody is there to wake it
  "spinning", // it waits for another processor without sleeping
  "learnt", // one of the guesses in guesses.c has changed, so earlier answers are void
  // Faults of the solution.
  "crashed",
  "exited",
  "endless",
  "out-of-bounds",
  "bad-pid",
  "unhandled",
  "unset-mask",
  // What cannot be simulated.
  "unknown-call",
  "set-up-call",
  "other-signal",
  "long-sleep",
  "by-chance",
  "too-much",
] as const;

export type Mode = (typeof MODES)[number];
export type Outcome = (typeof OUTCOMES)[number];

/** What a process of a replay is told to do. See replay.c. */
export const TURNS = ["go", "again", "call", "run-free"] as const;

export const CONSTANTS = {
  N_PROC,
  /** Processor n has the pid FIRST_PID + n in the solution's eyes. */
  FIRST_PID: 20_000,
  /** All shared memory comes from this arena. Private memory comes from as much again after it. */
  ARENA_AT: 0x20_0000_0000,
  ARENA_BYTES: 2 ** 29,
  /** The unused memory between two shared mappings. */
  SLACK: 2 ** 18,
  ...SPARES,
  MOST_FRAMES: 16,
  /** Of one call: the words that it may change, and the bytes of its stack. */
  MOST_WORDS: 4096,
  MOST_STACK: 2 ** 16,
  MOST_CHILDREN: 70,
  /** A delay of this many seconds or more is no back-off. */
  LONG_SLEEP_SECONDS: 10,
  /** In the result of a poll or a sleep, 1 + the sender's number starts at this bit. */
  SENDER_SHIFT,
  /** Given as the result of a sleep, this makes sigsuspend return 0 in place of -1. */
  WITHOUT_ERROR: 1,
  /** In a byte's record of who wrote it: the rank of main, and the bit for "after the first fork". */
  BY_MAIN: 4,
  AFTER_FORK: 8,
} as const;

/** The 64-bit words of each record, in order. A number is the length of an array. */
export const RECORDS = {
  /** A function, and how to call it. `word_at` is the argument that takes a FIFO's word. */
  call: { function: 1, args: 4, word_at: 1, result_mask: 1 },
  /** Followed by (address, value) for each change to private memory, and then by the tape. */
  request: { length: 1, mode: 1, procnum: 1, call: 7, changes: 1, results: 1 },
  /**
   * Followed by (address, value) for each change to private memory, and then by bytes. An answer is
   * its own length and then one reply, or several as ahead.c says.
   */
  reply: {
    length: 1,
    guessed: 1,
    outcome: 1,
    details: 4,
    masked_at: 1,
    last_blocks: 2,
    frames: 1,
    pcs: CONSTANTS.MOST_FRAMES + 2,
    changes: 1,
  },
  /** What the kernel would know of a process. */
  process: { mask: 1, handler: 1, flags: 1, handler_mask: 1, other_handlers: 1, installed_at: 1 },
} as const;

type Records = typeof RECORDS;

/** Where each field of a record begins, and the record's size, in words. */
export function offsetsOf<R extends keyof Records>(
  record: R,
): Record<keyof Records[R] | "end", number> {
  let at = 0;
  const fields = Object.entries({ ...RECORDS[record], end: 0 }).map(([name, length]) => {
    at += length;
    return [name, at - length];
  });
  return Object.fromEntries(fields);
}

// The acid test's memory: the board, then a status row for each processor, the cells, and the words.
export const HOLDS = numbered(["NOBODY", "READERS", "WRITERS"]);
/** In a status row, after the watchdog's cells: how the process has failed, if it has. */
export const FAILURE = { outcome: STATUS_CELLS, detail: STATUS_CELLS + 1, pc: STATUS_CELLS + 3 };
/** Those from 32 on are written by the processes, and so have a cache line of their own. */
export const CELLS = {
  ...numbered(["job", "procs", "readers", "items", "permits", "stop", "hold", "go"]),
  ...numbered(["finished", "counter", "holders", "most_holders", "logged"], 32),
};
export const ACID = { ROW_CELLS: BOARD_BYTES / N_PROC / 4, CELLS: 64 };

function numbered<Name extends string>(names: readonly Name[], first = 0): Record<Name, number> {
  return Object.fromEntries(names.map((name, n) => [name, first + n])) as Record<Name, number>;
}

export function protocolHeader(): string {
  const groups: Record<string, Readonly<Record<string, number>>> = {
    "": { ...CONSTANTS, ...numbered(OUTCOMES) },
    IN_: numbered(MODES),
    TURN_: numbered(TURNS),
    JOB_: numbered(LAYER_NAMES),
    HOLD_: HOLDS,
    BOARD_: { PID, ASLEEP_ON, SPUN_ON, SPINS, STARTED },
    STATUS_: { PROGRESS, RETURNED, CHORES, ...FAILURE },
    CELL_: CELLS,
    ACID_: ACID,
  };
  const defines = Object.entries(groups).flatMap(([prefix, values]) =>
    Object.entries(values).map(
      ([name, value]) => `#define ${prefix}${name.replaceAll("-", "_").toUpperCase()} ${value}`,
    ),
  );
  const structs = Object.entries(RECORDS).map(([record, fields]) => {
    const members = Object.entries(fields).map(([name, length]) => {
      if (name in RECORDS) return `struct ${name} ${name};`;
      return `word ${name}${length > 1 ? `[${length}]` : ""};`;
    });
    const words = offsetsOf(record as keyof Records).end;
    return `struct ${record} { ${members.join(" ")} };\n_Static_assert(sizeof(struct ${record}) == 8 * ${words}, "");`;
  });
  return [...defines, ...structs, ""].join("\n");
}
