import { beforeAll, describe, expect, test } from "bun:test";
import { MISTAKES } from "../../src/explore/rules/mistakes.ts";
import { slow } from "../support/commands.ts";
import {
  blamed,
  CONDVAR,
  edited,
  HANDLER,
  JOIN,
  MAP,
  SEMAPHORE,
  TEXTBOOK,
  UNMASK,
  WAKE_ALL,
} from "./edits.ts";
import { skipped, verifyAll } from "./solutions.ts";

const inFile =
  (files, file) =>
  (...edits) =>
    edited(files, ...edits.map((edit) => (edit.length === 2 ? [file, ...edit] : edit)));
const [sem, lock, fifo, cv] = [
  inFile(SEMAPHORE, "sem.c"),
  inFile(SEMAPHORE, "spin.c"),
  inFile(TEXTBOOK, "fifo.c"),
  inFile(CONDVAR, "src/cv.c"),
];

const SLEEP =
  "        spin_unlock(&s->lock);\n        sigsuspend(&before);\n        spin_lock(&s->lock);\n";
const MASK = "    sigprocmask(SIG_BLOCK, &wakeup, &before);\n";
const RESTORE = "    sigprocmask(SIG_SETMASK, &before, NULL);\n";
const INSTALL = "    signal(SIGUSR1, on_wakeup);\n";
const TAKE = "    if (took) s->count--;\n";
const QUEUE = [
  ["sem.h", "int count;", "int count, length;"],
  [JOIN, "s->sleeper[s->length++] = getpid();"],
];

// Each mistake: its kind, a solution that has it, what the first sentence must say, and the line to change.
const MADE = [
  [
    "SIGUSR1 is not masked",
    "not-masked",
    sem(UNMASK),
    /^SIGUSR1 is not blocked/,
    "sigprocmask(SIG_BLOCK",
  ],
  [
    "it is masked too late",
    "not-masked",
    sem(
      [MASK, ""],
      [RESTORE, ""],
      ["        sigsuspend(&before);\n", `${MASK}sigsuspend(&before);\n${RESTORE}`],
    ),
    /^SIGUSR1 is not blocked/,
    "sigprocmask(SIG_BLOCK",
  ],
  [
    "it is left masked for the next sleep",
    "sleeps-masked",
    sem([RESTORE, ""]),
    /^SIGUSR1 is left masked/,
    "sigsuspend",
  ],
  [
    "it is masked in the sleep",
    "sleeps-masked",
    sem(["sigsuspend(&before)", "sigsuspend(&wakeup)"]),
    /sleeps with SIGUSR1 blocked/,
    "sigsuspend",
  ],
  [
    "the mask is never initialised",
    "unset-mask",
    sem(["sigsuspend(&before)", "sigset_t none; sigsuspend(&none)"]),
    /never initialised/,
    "none",
  ],
  [
    "test and join are apart",
    "test-join-apart",
    sem([JOIN, `spin_unlock(&s->lock), spin_lock(&s->lock);\n${JOIN}`]),
    /test of sem.count .* are not one step/,
    JOIN,
  ],
  [
    "the mutex is released before the join",
    "test-join-apart",
    cv(
      ["    spin_unlock(mutex);\n", ""],
      ["    sigprocmask(SIG_BLOCK", "    spin_unlock(mutex);\n    sigprocmask(SIG_BLOCK"],
    ),
    /releases the mutex .* before it joins/,
    "spin_unlock(mutex)",
  ],
  [
    "the wait list has one slot",
    "list-overwritten",
    sem(
      ["sem.h", "sleeper[N_PROC]", "sleeper"],
      ["s->sleeper[my_procnum]", "s->sleeper"],
      [WAKE_ALL, "    if (s->sleeper) kill(s->sleeper, SIGUSR1);\n"],
    ),
    /overwrites sem.sleeper/,
    "= getpid()",
  ],
  [
    "a waiter removes another's entry",
    "list-overwritten",
    sem([JOIN, `${JOIN}\ns->sleeper[!my_procnum] = 0;`]),
    /removes P\d from the wait list/,
    "!my_procnum",
  ],
  [
    "the list is indexed by the count",
    "wrong-index",
    sem(["[my_procnum]", "[s->count]"]),
    /indexed by the wrong thing/,
    "[s->count]",
  ],
  [
    "the list is indexed by the pid",
    "wrong-index",
    sem(["[my_procnum]", "[getpid()]"]),
    /indexes an array of 64 by a pid/,
    "[getpid()]",
  ],
  [
    "the list is never emptied, and its first entry is woken",
    "list-not-emptied",
    sem(...QUEUE, [WAKE_ALL, "    if (s->length) kill(s->sleeper[0], SIGUSR1);\n"]),
    /never emptied/,
    "kill(",
  ],
  [
    "the list is never emptied, and overflows",
    "list-not-emptied",
    sem(...QUEUE, [
      WAKE_ALL,
      "    for (int n = 0; n < s->length; n++) kill(s->sleeper[n], SIGUSR1);\n",
    ]),
    /never emptied/,
    "s->length++",
  ],
  [
    "the list is from malloc",
    "not-shared",
    sem(
      ["sem.h", "sleeper[N_PROC]", "*sleeper"],
      [INSTALL, `${INSTALL}s->sleeper = calloc(N_PROC, 4);\n`],
      ["<string.h>", "<string.h>\n#include <stdlib.h>"],
    ),
    /sem.sleeper points to private memory/,
    "calloc",
  ],
  [
    "another semaphore's sleeper is woken",
    "wrong-sleeper",
    sem(
      ["<unistd.h>", "<sys/mman.h>\n#include <unistd.h>"],
      [HANDLER, `${HANDLER}\nstatic struct { char lock; pid_t pid[N_PROC]; } *all;`],
      ["&s->lock", "&all->lock"],
      [INSTALL, `${INSTALL}    if (!all) all = mmap(NULL, sizeof *all, ${MAP};\n`],
      ["s->sleeper", "all->pid"],
      ["all->pid[n] = 0;", "all->pid[n] = 0;\n        break;"],
    ),
    /wakes the wrong processor/,
    "kill(",
  ],
  [
    "V signals itself",
    "wrong-sleeper",
    sem(["kill(s->sleeper[n]", "kill(getpid()"]),
    /wakes the wrong processor/,
    "kill(",
  ],
  [
    "V passes a sleeper over",
    "not-woken",
    sem(["s->sleeper[n] == 0", "s->sleeper[n] == 0 || n != my_procnum"]),
    /runs while P0 sleeps, and does not signal it/,
    "n != my_procnum",
  ],
  [
    "a broadcast wakes only one",
    "not-woken",
    cv(["while (cv->waiting > 0)", "if (cv->waiting > 0)"]),
    /cv_broadcast runs while P0 sleeps/,
    "kill(",
  ],
  [
    "there is no second look",
    "no-second-look",
    sem(["while (s->count == 0)", "if (s->count == 0)"]),
    /does not test sem.count again after waking/,
    "if (s->count == 0)",
  ],
  [
    "sem_try is unlocked",
    "try-unlocked",
    sem(
      ["    spin_lock(&s->lock);\n    int took", "    int took"],
      [`${TAKE}    spin_unlock(&s->lock);\n`, TAKE],
    ),
    /sem_try reads sem.count .* no lock/,
    "s->count",
  ],
  [
    "sem_try is inverted",
    "try-inverted",
    sem(["return took", "return !took"]),
    /^sem_try returns 0 when it takes a permit$/,
    "return !took",
  ],
  [
    "sem_try returns -1 for no",
    "try-inverted",
    sem(["return took", "return took ? 1 : -1"]),
    /^sem_try returns -1 when there is no permit$/,
    "return took",
  ],
  [
    "sem_try gives up on a busy lock",
    "try-inverted",
    sem([
      "    spin_lock(&s->lock);\n    int took",
      "    if (tas(&s->lock)) return 0;\n    int took",
    ]),
    /because the lock is busy/,
    "if (tas",
  ],
  [
    "sem_try does not decrement",
    "try-not-decrementing",
    sem([TAKE, ""]),
    /without decrementing/,
    "s->count > 0",
  ],
  [
    "sem_try waits",
    "try-blocks",
    sem([
      "int sem_try(struct sem *s) {",
      "int sem_try(struct sem *s) {\n    while (s->count == 0) {}",
    ]),
    /waits when there is no permit/,
    "while (s->count",
  ],
  [
    "sem_wait does not decrement",
    "wrong-count",
    sem(["    }\n    s->count--;", "    }"]),
    /sem_wait returns without decrementing/,
    "sem_wait",
  ],
  [
    "a return keeps the lock",
    "lock-kept",
    sem([TAKE, "    if (!took) return 0;\n    s->count--;\n"]),
    /returns without releasing it/,
    "return 0",
  ],
  [
    "a sleep keeps the lock",
    "lock-kept",
    sem([SLEEP, "        sigsuspend(&before);\n"]),
    /goes to sleep holding it/,
    "spin_lock",
  ],
  [
    "a writer sleeps holding the mutex",
    "lock-kept",
    fifo([
      "sem_wait(&f->room);\n    sem_wait(&f->mutex);",
      "sem_wait(&f->mutex);\n    sem_wait(&f->room);",
    ]),
    /acquires mutex.count .* goes to sleep holding it/,
    "sem_wait(&f->mutex)",
  ],
  [
    "the unlock does nothing",
    "lock-kept",
    lock(["*lock = 0;", "*lock == 0;"]),
    /spin_unlock leaves lock set/,
    "spin_unlock",
  ],
  [
    "the lock tests and then sets",
    "lock-not-exclusive",
    lock(["while (tas(lock))", "while (*lock || (*lock)++)"]),
    /test and its set are not one atomic step/,
    "while (*lock",
  ],
  [
    "the lock tries only once",
    "lock-not-exclusive",
    lock(["while (tas", "if (tas"]),
    /although test-and-set has found the lock held/,
    "if (tas",
  ],
  [
    "kill gets pid 0",
    "kill-pid-zero",
    sem(["s->sleeper[n] == 0", "s->sleeper[n] < 0"]),
    /pid 0 .* whole process group/,
    "kill(",
  ],
  [
    "kill gets pid -1",
    "kill-stranger",
    sem([TAKE, `${TAKE}s->sleeper[my_procnum] = -1;\n`]),
    /pid -1 .* every process of the user/,
    "kill(",
  ],
  [
    "kill gets the processor's number",
    "kill-stranger",
    sem(["= getpid()", "= my_procnum + 1"]),
    /none of the program's processes/,
    "kill(",
  ],
  [
    "there is no handler yet",
    "no-handler",
    sem(
      [INSTALL, ""],
      [MASK, "sigprocmask(SIG_BLOCK, 0, &before);\n"],
      ["        sigsuspend", `${INSTALL}sigprocmask(SIG_BLOCK, &wakeup, 0);\nsigsuspend`],
    ),
    /killed by SIGUSR1 .* no handler/,
    "signal(",
  ],
  [
    "sigsuspend's -1 makes it exit",
    "sleep-error",
    sem(["sigsuspend(&before);", "if (sigsuspend(&before) < 0) {\n_exit(3);\n}"]),
    /-1 that sigsuspend always returns/,
    "if (sigsuspend",
  ],
  [
    "sigsuspend's -1 makes it return",
    "sleep-error",
    sem(["sigsuspend(&before);", "if (sigsuspend(&before) == -1) return;"]),
    /-1 that sigsuspend always returns/,
    "if (sigsuspend",
  ],
  [
    "a loop round the lock never ends",
    "endless-loop",
    sem(["    s->count++;\n", "    for (;;) {\nspin_unlock(&s->lock);\nspin_lock(&s->lock);\n}\n"]),
    /A loop in sem_inc never ends/,
    "for (;;)",
  ],
  [
    "it crashes",
    "null-pointer",
    sem(["s->count++;", "s->count++, *(int *)0 = 1;"]),
    /SIGSEGV in sem_inc, through a null pointer/,
    "(int *)0",
  ],
  [
    "it writes past its struct",
    "out-of-bounds",
    sem([JOIN, `${JOIN}\n((int *)s)[4096] = 1;`]),
    /writes past the end of its struct/,
    "4096",
  ],
  [
    "the reader alters the word",
    "altered-word",
    fifo(["unsigned long d = f", "int d = f"]),
    /fifo_rd alters the word/,
    "int d = f",
  ],
  [
    "the slots are too narrow",
    "altered-word",
    fifo(["fifo.h", "unsigned long buf", "int buf"]),
    /fifo_wr alters the word/,
    "f->buf[f->tail] = d",
  ],
  [
    "the buffer is overfilled",
    "slot-overwritten",
    fifo(["room, MYFIFO_BUFSIZ", "room, MYFIFO_BUFSIZ + 1"]),
    /overwrites buf\[\d\]/,
    "f->buf[f->tail] = d",
  ],
  [
    "a word is announced before it is stored",
    "wrong-slot",
    fifo(
      ["    sem_inc(&f->words);\n", ""],
      ["    sem_wait(&f->room);\n", "    sem_wait(&f->room);\n    sem_inc(&f->words);\n"],
    ),
    /announces its word before it has stored it/,
    "sem_inc(&f->words)",
  ],
];

// Plain `bun test` takes one of each of the commonest kinds.
const COMMONEST = ["not-masked", "test-join-apart", "no-second-look", "try-inverted", "lock-kept"];
const TRIED = slow ? COMMONEST.map((kind) => MADE.find((row) => row[1] === kind)) : MADE;

describe.skipIf(skipped)(
  `the first sentence names the mistake, and the line is the one to change${skipped}`,
  () => {
    let results = [];
    beforeAll(async () => {
      results = await verifyAll(TRIED.map(([, , files]) => files));
    }, 300_000);

    test.each(TRIED.map((row, n) => [...row, n]))("%s", (_, kind, files, cause, code, n) => {
      const {
        verdict,
        findings: [first],
      } = results[n];
      const [sentence] = first?.message.split(/\.(?: |$)/) ?? [];
      expect([verdict, first?.kind, sentence, first && blamed(first)]).toEqual([
        "fail",
        kind,
        expect.stringMatching(cause),
        expect.stringContaining(code),
      ]);
      expect(first.rule).toBe(MISTAKES[kind].rule);
      for (const row of first.trace?.rows.filter(({ file }) => file) ?? [])
        expect(row.source).toBe(
          files[row.file].split("\n")[row.line - 1].trim().replace(/\s+/g, " ").slice(0, 100),
        );
    });
  },
);
