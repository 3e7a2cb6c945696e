import { beforeAll, describe, expect, test } from "bun:test";
import { CV, changed, FIFO, SEM, skipped, verifyAll } from "./solutions.ts";

const sem = (...edits) => changed(SEM, { "sem.c": edits });
const fifo = (...edits) => changed(FIFO, { "fifo.c": edits });
const JOIN = "s->asleep[my_procnum] = getpid();";
const KILL = "kill(s->asleep[n], SIGUSR1)";
const UNLOCK = "spin_unlock(&s->lock); // to sleep";

// Each kind of bug, a solution that has it, what verify must say, and the line that it must blame.
const BUGS = [
  [
    "the wait list is wrongly indexed",
    sem([JOIN, "s->asleep[0] = getpid();"]),
    /takes P\d off the wait list without waking it/,
    "asleep[0]",
  ],
  [
    "a waiter removes another's entry",
    sem([JOIN, `${JOIN} s->asleep[!my_procnum] = 0;`]),
    /takes P\d off the wait list/,
    "!my_procnum",
  ],
  [
    "SIGUSR1 is not blocked",
    sem(["SIG_BLOCK", "SIG_UNBLOCK"]),
    /not blocked between the unlock and sigsuspend/,
    "sigsuspend",
  ],
  [
    "SIGUSR1 is blocked in the sleep",
    sem(["sigsuspend(&old)", "sigsuspend(&set)"]),
    /sleeps with SIGUSR1 blocked/,
    "sigsuspend",
  ],
  [
    "the mask is never initialised",
    sem(["sigsuspend(&old)", "sigset_t none; sigsuspend(&none)"]),
    /never initialised/,
    "none",
  ],
  [
    "testing and joining are not one step",
    sem([JOIN, `spin_unlock(&s->lock), spin_lock(&s->lock);\n${JOIN}`]),
    /are not one step/,
    JOIN,
  ],
  [
    "sem_try takes no lock",
    sem(
      ["spin_lock(&s->lock);\n  int ok", "int ok"],
      ["spin_unlock(&s->lock);\n  return", "return"],
    ),
    /3 tries succeed on 2 permits/,
    "s->count",
  ],
  [
    "sem_try has the wrong result",
    sem(["return ok", "return !ok"]),
    /2 of 3 tries are refused/,
    "sem_try",
  ],
  [
    "sem_try keeps the lock",
    sem(["  s->count -= ok;", "  if (!ok) return 0;\n  s->count--;"]),
    /returns without releasing it/,
    "spin_lock",
  ],
  [
    "sem_try leaves a trace on the list",
    sem(["s->count -= ok;", "s->count -= ok, s->asleep[my_procnum] = -1;"]),
    /pid -1 .* every process of the user/,
    KILL,
  ],
  ["kill gets pid 0", sem(["if (s->asleep[n]) ", ""]), /pid 0 .* whole process group/, KILL],
  [
    "kill gets a stranger",
    sem(["= getpid()", "= my_procnum + 1"]),
    /none of the program's processes/,
    KILL,
  ],
  [
    "the wrong rule for whom to wake",
    sem(["if (s->asleep[n])", "if (s->asleep[n] && n == my_procnum)"]),
    /runs while it sleeps, and does not signal it/,
    "sem_inc",
  ],
  [
    "no second look after waking",
    sem(["while (s->count < 1)", "if (s->count < 1)"]),
    /2 processors are inside a section that admits 1/,
    "sem_wait",
  ],
  [
    "it sleeps holding the spin lock",
    sem([UNLOCK, ""], ["spin_lock(&s->lock); // to test again", ""]),
    /goes to sleep holding it/,
    "// to test",
  ],
  [
    "it exits on waking",
    sem(["sigsuspend(&old);", "if (sigsuspend(&old) < 0) exit(3);"]),
    /calls exit\(3\) in sem_wait/,
    "exit(3)",
  ],
  [
    "it is signalled before its handler exists",
    sem(
      ["  signal(SIGUSR1, on_signal);\n", ""],
      ["sigprocmask(SIG_BLOCK, &set, &old);", "sigprocmask(SIG_BLOCK, 0, &old);"],
      [UNLOCK, `${UNLOCK}\nsignal(SIGUSR1, on_signal), sigprocmask(SIG_BLOCK, &set, 0);`],
    ),
    /killed by SIGUSR1 .* no handler/,
    "signal(",
  ],
  [
    "a one-shot handler is not put back",
    sem(['#include "sem.h"', '#define _POSIX_SOURCE\n#include "sem.h"']),
    /killed by SIGUSR1/,
    "sig",
  ],
  [
    "it crashes",
    sem(["s->count++;", "s->count++, *(int *)0 = 1;"]),
    /crashes with SIGSEGV in sem_inc, through a null pointer/,
    "(int *)0",
  ],
  [
    "it writes past its struct",
    sem([JOIN, `${JOIN} s->asleep[4096] = 1;`]),
    /writes past the end of its struct/,
    "4096",
  ],
  [
    "the lock tests and then sets",
    changed(SEM, { "lock.c": [["while (tas(l)) {}", "while (*l) {} *l = 1;"]] }),
    /2 processors are inside/,
    "while (*l)",
  ],
  [
    "cv_broadcast is broken while the FIFO works",
    changed(CV, { "cv.c": [["while (cv_signal(cv)) {}", "cv_signal(cv);"]] }),
    /in cv_wait. P2's cv_broadcast runs while it sleeps, and does not signal it/,
    "kill(",
  ],
  [
    "the buffer is overfilled",
    fifo(["room, MYFIFO_BUFSIZ", "room, MYFIFO_BUFSIZ + 1"]),
    /reads 3 before|read twice/,
    "f->slot",
  ],
  [
    "the word is altered",
    fifo(["unsigned long d = f", "int d = f"]),
    /which nobody wrote/,
    "f->slot",
  ],
];

describe.skipIf(skipped)(`a faulty solution fails${skipped}`, () => {
  let results = [];
  beforeAll(async () => {
    results = await verifyAll(BUGS.map(([, files]) => files));
  }, 200_000);

  test.each(BUGS.map((bug, n) => [...bug, n]))("%s", (_, files, cause, code, n) => {
    const { verdict, findings } = results[n];
    const [{ message, file, line, trace }] = findings;
    expect({ verdict, message, blamed: files[file].split("\n")[line - 1] }).toEqual({
      verdict: "fail",
      message: expect.stringMatching(cause),
      blamed: expect.stringContaining(code),
    });
    for (const row of trace.rows.filter(({ file }) => file))
      expect(row.source).toBe(
        files[row.file].split("\n")[row.line - 1].trim().replace(/\s+/g, " ").slice(0, 100),
      );
  });
});
