// The kinds of mistake that the explorer can name. `brief` is for a table, and `rule` is what the
// author should have kept to. A kind is part of the JSON, so none may be renamed.

export const MISTAKES = {
  // Sleeping and waking
  "not-masked": {
    brief: "SIGUSR1 not masked",
    rule: "Block SIGUSR1 before joining the wait list, and let only sigsuspend unblock it.",
  },
  "sleeps-masked": {
    brief: "sleeps with SIGUSR1 masked",
    rule: "The mask that sigsuspend gets must not hold SIGUSR1, so put the old mask back after each sleep. Nor may SIGUSR1 be ignored: it needs a handler.",
  },
  "unset-mask": {
    brief: "signal set not initialised",
    rule: "Fill a sigset_t with sigemptyset, sigfillset or sigprocmask before using it.",
  },
  "no-handler": {
    brief: "no handler yet",
    rule: "Install a handler for SIGUSR1 before the process can be on any wait list.",
  },
  "one-shot-handler": {
    brief: "handler serves only once",
    rule: "Install the handler with sigaction: under a strict standard, signal resets it at each use.",
  },
  "sleep-error": {
    brief: "sigsuspend's -1 mistaken for an error",
    rule: "sigsuspend always returns -1 with EINTR, and that means the process has been woken.",
  },
  "test-join-apart": {
    brief: "test and join apart",
    rule: "Test the condition and join the wait list under one hold of the lock.",
  },
  "no-second-look": {
    brief: "no second look after waking",
    rule: "A wake-up is only a hint: test the condition again, in a loop.",
  },
  // The wait list
  "list-overwritten": {
    brief: "wait list overwritten",
    rule: "A sleeper stays on the wait list until it has been signalled.",
  },
  "wrong-index": {
    brief: "wait list wrongly indexed",
    rule: "Each processor needs an entry of its own: index by my_procnum, or by the list's length.",
  },
  "list-not-emptied": {
    brief: "wait list never emptied",
    rule: "Remove a processor from the wait list when it is woken.",
  },
  "not-shared": {
    brief: "not in shared memory",
    rule: "Keep all that processors share inside the struct: a variable, or memory from malloc or MAP_PRIVATE, is private.",
  },
  "wrong-sleeper": {
    brief: "wrong sleeper woken",
    rule: "Signal the processors that wait on this very struct, and all of them.",
  },
  "not-woken": {
    brief: "a sleeper is not signalled",
    rule: "Whoever ends the reason for a wait must signal every processor on the wait list.",
  },
  "kill-pid-zero": {
    brief: "kill of pid 0",
    rule: "Signal only the entries of the wait list that hold a sleeper's pid.",
  },
  "kill-stranger": {
    brief: "kill of a wrong pid",
    rule: "kill needs the pid that getpid gave the sleeper, which is not its processor number.",
  },
  // Locks
  "lock-not-exclusive": {
    brief: "the lock does not exclude",
    rule: "A lock is acquired only when one atomic test-and-set finds it free.",
  },
  "lock-kept": {
    brief: "a lock is kept",
    rule: "Release a lock on every path, and before any sleep.",
  },
  unlocked: {
    brief: "shared data not locked",
    rule: "Hold the lock from reading shared data until writing it.",
  },
  // Counts and words
  "try-unlocked": {
    brief: "sem_try unlocked",
    rule: "sem_try must test and decrement the count under the lock.",
  },
  "try-inverted": {
    brief: "sem_try's result is wrong",
    rule: "sem_try returns 1 if it took a permit, and 0 if it would have had to block.",
  },
  "try-not-decrementing": {
    brief: "sem_try does not decrement",
    rule: "A sem_try that returns 1 has taken a permit, just as sem_wait does.",
  },
  "try-blocks": {
    brief: "sem_try blocks",
    rule: "sem_try returns 0 at once if there is no permit.",
  },
  "wrong-count": {
    brief: "the count is wrong",
    rule: "The count starts as given; each V adds 1 to it, and each P subtracts 1 and needs it above 0.",
  },
  "altered-word": {
    brief: "a word is altered",
    rule: "A word is an unsigned long, and all its 64 bits must come out as they went in.",
  },
  "slot-overwritten": {
    brief: "an unread word is overwritten",
    rule: "A writer may fill only a slot that is free, and must block while there is none.",
  },
  "wrong-slot": {
    brief: "an empty slot is read",
    rule: "A reader gets the oldest word, and must block until that word has been stored.",
  },
  // The test program's set-up
  "small-mapping": {
    brief: "the mapping is too small",
    rule: "Map at least the size of the struct, and not that of a pointer to it.",
  },
  "same-number": {
    brief: "processes share a number",
    rule: "Give each process a my_procnum of its own, before its first operation.",
  },
  "not-initialised": {
    brief: "never initialised",
    rule: "Call the init function once, before any process uses the struct.",
  },
  // Exports and layout
  "does-not-load": { brief: "does not load", rule: undefined },
  "export-missing": {
    brief: "an export is missing",
    rule: "Each file exports the names that docs/extending.md lists for it.",
  },
  misaligned: {
    brief: "a member is misaligned",
    rule: "Offsets count bytes, and a cell begins at a multiple of its size. A declared struct sees to that.",
  },
  "outside-struct": {
    brief: "a member is outside its struct",
    rule: "A struct's size covers all its members. A declared struct sees to that.",
  },
  "members-overlap": {
    brief: "two members overlap",
    rule: "Each member has bytes of its own. A declared struct sees to that.",
  },
  // Any code
  "out-of-bounds": {
    brief: "index out of bounds",
    rule: "An index must be at least 0, and less than the array's length.",
  },
  "null-pointer": { brief: "null pointer", rule: "Set a pointer before using it." },
  crash: { brief: "a crash", rule: "An operation must return to its caller." },
  exits: { brief: "exits in an operation", rule: "An operation must return to its caller." },
  "endless-loop": {
    brief: "an endless loop",
    rule: "A loop must be able to end, and only an operation that blocks may wait for another processor.",
  },
  unknown: { brief: "cause not known", rule: undefined },

  // Departures: the code works, but not as the assignment says.
  "wakes-not-all": {
    brief: "does not wake every sleeper",
    rule: "If several processors are asleep, every one of them must be sent SIGUSR1.",
  },
  polls: {
    brief: "polls instead of sleeping",
    rule: "A processor that has to wait sleeps in sigsuspend until it is signalled.",
  },
  "try-not-one": {
    brief: "sem_try returns neither 0 nor 1",
    rule: "sem_try returns exactly 1 when it takes a permit.",
  },
  "few-processors": {
    brief: "serves fewer than 64 processors",
    rule: "N_PROC is 64, and that many processors must be accepted.",
  },
  "sem-not-on-lock": {
    brief: "semaphore not on the spin lock alone",
    rule: "The spin lock is the only primitive that a semaphore may use, besides sleeping and waking.",
  },
  "fifo-not-on-semaphores": {
    brief: "FIFO not on semaphores alone",
    rule: "The FIFO is protected and coordinated by semaphores, and by nothing else.",
  },
  "wrong-capacity": {
    brief: "does not hold MYFIFO_BUFSIZ words",
    rule: "The FIFO holds exactly MYFIFO_BUFSIZ words.",
  },
  "signals-changed": {
    brief: "leaves signals changed",
    rule: "An operation leaves the mask and the handlers of other signals as it found them.",
  },
} as const;

export type MistakeKind = keyof typeof MISTAKES;
