// What the assignment asks for, as far as it can be observed. Each model and each run of the acid test
// names the one requirement that it checks. A name is part of the JSON, so none may be renamed.

export const REQUIREMENTS = {
  "lock-excludes": { problem: 1, text: "The spin lock admits one processor at a time" },

  "sem-counts": { problem: 2, text: "P and V keep the count" },
  "try-result": { problem: 2, text: "A try returns 1 or 0 rightly, and never blocks" },
  "wait-sleeps": { problem: 2, text: "A wait sleeps, and does not poll" },
  "inc-wakes-all": { problem: 2, text: "One V signals every sleeper" },
  "no-lost-wakeup": { problem: 2, text: "No wake-up is lost" },
  "64-processors": { problem: 2, text: "64 processors are accepted" },
  "sem-on-spin-lock": { problem: 2, text: "The semaphore rests on the spin lock alone" },
  "signals-kept": { problem: 2, text: "An operation leaves other signals as it found them" },

  "fifo-order": { problem: 3, text: "Each word comes out once, unaltered and in order" },
  "fifo-many-readers": { problem: 3, text: "Several readers can share it" },
  "fifo-capacity": { problem: 3, text: "The FIFO holds MYFIFO_BUFSIZ words" },
  "fifo-blocks": { problem: 3, text: "It blocks when full and when empty" },
  "fifo-wakes-all": { problem: 3, text: "A write or a read wakes all who were blocked" },
  "fifo-on-semaphores": { problem: 3, text: "The FIFO rests on semaphores alone" },

  "acid-one-writer": { problem: 4, text: "One writer, one reader: every word arrives" },
  "acid-many-writers": { problem: 4, text: "Many writers, one reader: complete and in order" },

  // Other years' texts have condition variables for Problem 2.
  "cv-wakes": { problem: 2, text: "A signal wakes a waiter, and a broadcast wakes all" },
} as const;

export type RequirementName = keyof typeof REQUIREMENTS;

export interface Check {
  readonly name: RequirementName;
  /** `departs`: it works, but not as asked. `absent`: the code lacks that part. */
  readonly result: "pass" | "fail" | "departs" | "absent" | "unchecked";
}
