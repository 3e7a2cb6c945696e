import { beforeAll, describe, expect, test } from "bun:test";
import { slowest } from "../support/commands.ts";
import { CV, changed, everywhere, FIFO, SEM, skipped, verifyAll } from "./solutions.ts";

const INSTALL = "  signal(SIGUSR1, on_signal);\n";
const HANDLER = "static void on_signal(int n) {}\n";
const withoutHandler = [
  [INSTALL, ""],
  [HANDLER, ""],
];

const untidy = {
  "my code/src/lock.c": SEM["lock.c"],
  "my code/src/semaphore.c": SEM["sem.c"].replaceAll("\n", "\r\n"),
  "my code/include/sem.h": Buffer.from(`\ufeff${SEM["sem.h"]}`, "utf16le"),
  "my code/include/sem.h.gch": "stale",
  "my code/old/semaphore.c": SEM["sem.c"].replace("s->count++;", ""),
  "my code/test.c": SEM["main.c"],
  "sem.c": "int main(void) { return 1; }\n",
  "a.out": "\x7fELF",
  "tas.S": ".globl _tas\n_tas: pushl %ebp\n",
  Makefile: "all:\n\texit 1\n",
};

const inPlace = everywhere(
  changed(SEM, { "lock.c": null, "sem.c": [['"sem.h"', '"sem.h"\n#include "tas.h"']] }),
  ["volatile char lock", "int lock"],
  ["spin_lock(&s->lock)", "while (_tas((char *)&s->lock)) {}"],
  ["spin_unlock(&s->lock)", "s->lock = 0"],
);

const flagged = changed(SEM, {
  "sem.h": [["extern int my_procnum;", "int my_procnum;\nvolatile int rung;"]],
  "sem.c": [
    ...withoutHandler,
    ["  sigprocmask(SIG_BLOCK, &set, &old);\n", ""],
    ["s->asleep[my_procnum] =", "rung = 0, s->asleep[my_procnum] ="],
    [
      "sigsuspend(&old);",
      "sigprocmask(SIG_BLOCK, &set, &old);\nwhile (!rung) sigsuspend(&old);\nsigprocmask(SIG_SETMASK, &old, 0);",
    ],
    ["// done\n  sigprocmask(SIG_SETMASK, &old, 0);", ""],
  ],
  "main.c": [
    ["int my_procnum;", "static void ring(int n) { rung = 1; }"],
    ["  sem_init", "  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = ring}, 0);\n  sem_init"],
  ],
});

const ownMapping = everywhere(
  changed(SEM, {
    "sem.h": [
      ["struct sem { volatile", "struct sem { struct state *at; };\nstruct state { volatile"],
      ["N_PROC 8", "SEATS 6"],
    ],
    "sem.c": [
      ["memset(s, 0, sizeof *s);", "s->at = SHARED(sizeof *s->at);"],
      ["s->count++;", 's->count++, printf("V by %d\\n", getpid());'],
    ],
    "main.c": [["struct sem *s = SHARED(sizeof *s);", "struct sem own, *s = &own;"]],
  }),
  [/s->(?!at)/g, "s->at->"],
  ["N_PROC", "SEATS"],
);

const numberAsParameter = everywhere(
  changed(SEM, {
    "sem.h": [
      ["extern int my_procnum;", ""],
      ["N_PROC 8", "N_PROC 12"],
    ],
    "sem.c": [
      [INSTALL, ""],
      ["  sigset_t set, old;\n", `  sigset_t set, old;\n${INSTALL}`],
    ],
    "main.c": [
      ["int my_procnum;", ""],
      ["  my_procnum =", "  int my_procnum ="],
      ["wait(s)", "wait(s, 1)"],
      ["inc(s)", "inc(s, 0)"],
    ],
  }),
  [/(sem_(?:wait|inc)\(struct sem \*s)/g, "$1, int my_procnum"],
);

const renamed = everywhere(
  changed(SEM, {
    "sem.h": [
      [
        "struct sem { volatile char lock; int count; pid_t asleep[N_PROC]; };",
        "typedef struct { volatile char lock; int count; pid_t asleep[N_PROC]; } sem_t;",
      ],
    ],
  }),
  ["struct sem", "sem_t"],
  [/\bsem_(wait|inc|try|init)/g, "Sem_$1"],
  ["spin_", "spinlock_"],
  ["int my_procnum;\nint main", "int main"],
  ["my_procnum", "seat"],
);

const pidTable = changed(SEM, {
  "sem.h": [["extern int my_procnum;", "extern int my_procnum;\nextern pid_t *pids;"]],
  "sem.c": [
    ["= getpid();", "= 1;"],
    ["s->count = count;", "s->count = count + *(int *)SHARED(4);"],
    ["kill(s->asleep[n]", "kill(pids[n]"],
  ],
  "main.c": [
    ["int my_procnum;", "int my_procnum;\npid_t *pids;"],
    ["  sem_init", "  pids = SHARED(N_PROC * sizeof *pids);\n  sem_init"],
    ["  if (my", "  pids[my_procnum] = getpid();\n  if (my"],
  ],
});

const headersAlone = {
  "sem.h": renamed["sem.h"] + renamed["lock.c"] + renamed["sem.c"].replace('#include "sem.h"', ""),
  "main.c": renamed["main.c"],
  "fifo.c": "",
};

const included = changed(pidTable, {
  "sem.c": [['#include "sem.h"\n', '#include "first.h"\n#include "sem.h"\n#include "lock.c"\n']],
  "first.h": "typedef int counter;\n",
  "sem.h": [
    ["int count; pid", "counter count; pid"],
    ["void spin_lock(volatile char *), spin_unlock(volatile char *);\n", ""],
  ],
  "main.c": [
    ['#include "sem.h"', '#include "first.h"\n#include "sem.h"'],
    ["else sem_inc(s);", "else sem_inc(s), wait(0);"],
  ],
});

const oneShot = changed(SEM, {
  "sem.c": [
    ['#include "sem.h"', '#define _POSIX_SOURCE\n#include "sem.h"'],
    ["(int n) {}", "(int n) { signal(SIGUSR1, on_signal); }"],
  ],
});

const spinningFifo = everywhere(
  FIFO,
  [
    "sem_wait(&f->room), sem_wait(&f->mutex);",
    "sem_wait(&f->room);\n  while (!sem_try(&f->mutex)) {}",
  ],
  ["define MYFIFO_BUFSIZ 256", "define RING_BYTES 2048\n#define SLOTS (RING_BYTES / sizeof(long))"],
  ["MYFIFO_BUFSIZ", "SLOTS"],
  ["struct fifo", "struct myfifo"],
  ["N_PROC 8", "N_PROC 64"],
);

const ownLists = everywhere(CV, [/\bcv_(init|wait|signal|broadcast)/g, "list_$1"]);

const adapted = changed(everywhere(SEM, ["sem_wait", "down"], ["my_procnum", "g"]), {
  "main.c": null,
  "sem.c": [...withoutHandler],
  "semlab-adapter.c": `#include "sem.h"
int g;
${HANDLER}void semlab_setup(void) {${INSTALL}}
void semlab_processor(int n) { g = n; }
void semlab_sem_wait(struct sem *s) { down(s); }
`,
});

const copying = changed(SEM, {
  "sem.h": [
    [
      "struct sem { volatile",
      "struct seats { pid_t pid[N_PROC]; };\nstruct __attribute__((packed)) sem { volatile",
    ],
    ["pid_t asleep[N_PROC]", "struct seats all"],
  ],
  "sem.c": [
    ["s->asleep[my_procnum]", "s->all.pid[my_procnum]"],
    [
      "  for (int n",
      "  struct seats were = s->all;\n  memset(&s->all, 0, sizeof were);\n  for (int n",
    ],
    [
      "if (s->asleep[n]) kill(s->asleep[n], SIGUSR1), s->asleep[n] = 0;",
      "if (were.pid[n]) kill(were.pid[n], SIGUSR1);",
    ],
  ],
});

const counting = changed(oneShot, {
  "sem.h": [["int count; pid", "int count, naps; pid"]],
  "sem.c": [["    sigsuspend(&old);", "    s->naps++;\n    sigsuspend(&old);"]],
});

// Each shape, a correct solution that has it, and what verify must have made of it.
const SHAPES = [
  ["the buffer's size is an unguarded #define", CV, "MYFIFO_BUFSIZ is 2"],
  ["that size has another name, and counts bytes", spinningFifo, "RING_BYTES is 16"],
  ["the FIFO spins on sem_try, and is a struct myfifo", spinningFifo, "model fifo-2w1r"],
  ["condition variables under the FIFO", CV, "model cv-broadcast-2"],
  ["a FIFO with wait lists of its own", ownLists, "run 63 writers"],
  ["several files have a main, even sem.c", untidy, "my code/test.c sets things up"],
  ["subfolders, spaces, a stale .gch and a binary", untidy, "semaphore in my code/src/semaphore.c"],
  ["an old copy", untidy, "my code/old/semaphore.c can be left out"],
  ["32-bit assembly", untidy, "model spinlock"],
  ["CRLF and UTF-16", untidy, "model sem-four"],
  ["no tas.h, and the symbol is _tas", inPlace, "model sem-mutex"],
  ["the lock is an int, set in place as a char", inPlace, "run semaphore"],
  ["the lock is a struct", CV, "run counter"],
  ["the library calls mmap, and relies on zeroed memory", ownMapping, "model sem-four"],
  ["arrays hold 6 processors", ownMapping, "run semaphore 6 processes"],
  ["the library prints as it works", ownMapping, "run semaphore"],
  [
    "only main installs the handler, a static one whose flag matters",
    flagged,
    "main.c sets things up",
  ],
  ["a header defines globals", flagged, "model sem-handoff"],
  ["the wait installs the handler", numberAsParameter, "model sem-consumers"],
  ["the processor's number is a parameter", numberAsParameter, "run semaphore 12 processes"],
  [
    "an untagged sem_t, and other function names",
    headersAlone,
    "Sem_init, Sem_wait, Sem_inc, Sem_try",
  ],
  [
    "my_procnum has another name, and no file defines it",
    headersAlone,
    "seat is the processor's number",
  ],
  ["the library calls mmap, and so does main for the struct", included, "model sem-try"],
  ["main maps and fills a table of pids", included, "pids holds the pid of each processor"],
  ["all code is in headers, beside an empty fifo.c", headersAlone, "semaphore in sem.h"],
  ["a header goes only after another, and not twice", included, "semaphore in sem.c"],
  ["a .c file is included, and declarations are implicit", included, "spin lock in lock.c"],
  ["_POSIX_SOURCE makes signal one-shot", counting, "model sem-handoff"],
  ["a struct is copied and cleared, with unaligned fields", copying, "model sem-mutex"],
  ["a statistic is counted outside the lock", counting, "model sem-four"],
  ["an adapter does the set-up and gives a name", adapted, "semlab_sem_wait"],
];

describe.skipIf(skipped || slowest)(`a correct solution passes${skipped || slowest}`, () => {
  const solutions = [...new Set(SHAPES.map(([, files]) => files))];
  let results = [];
  beforeAll(async () => {
    results = await verifyAll(solutions);
  }, 200_000);

  test.each(SHAPES)("%s", (_, files, sign) => {
    const { verdict, findings, found, assumed, evidence } = results[solutions.indexOf(files)];
    expect({ verdict, findings }).toEqual({ verdict: "pass", findings: [] });
    const rests = evidence.map(({ kind, name, summary }) => `${kind} ${name} ${summary}`);
    expect([...found, ...assumed, ...rests].join("\n")).toContain(sign);
  });
});
