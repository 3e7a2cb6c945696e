// Small edits of the samples that a checker which guesses gets wrong. Each is [what is special about
// it, its files, and then what the verdict must say].
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import {
  CONDVAR,
  edited,
  HANDLER,
  JOIN,
  MAP,
  NEEDS_DEFINE,
  OWN_HANDLER,
  PUT,
  SEMAPHORE as S,
  SPIN,
  TEXTBOOK as T,
  UNMASK,
  under,
  WAKE_ALL,
  without,
} from "./edits.ts";
import { archive, writeFolder, zipped } from "./solutions.ts";

const BROADCAST = "    while (cv->waiting > 0) kill(cv->waiter[--cv->waiting], SIGUSR1);\n";
const STDLIB = ["sem.c", "#include <string.h>", "#include <stdlib.h>\n#include <string.h>"];
const NO_INSTALL = [
  ["sem.c", "    signal(SIGUSR1, on_wakeup);\n", ""],
  ["main.c", '#include "sem.h"', '#include <signal.h>\n#include "sem.h"\nvoid rung(int n) {}'],
];
const UNMASKED = edited(S, UNMASK);
const NO_MUTEX = edited(
  T,
  ["fifo.c", "    sem_wait(&f->mutex);\n", ""],
  ["fifo.c", "    sem_inc(&f->mutex);\n", ""],
);
const COUNTS_NAPS = edited(
  S,
  ["sem.h", "int count;", "int count, asleep;"],
  ["sem.c", JOIN, `${JOIN}\n        s->asleep++;`],
);

const makefile = (flags) => ({
  Makefile: `CFLAGS = ${flags}\n\na.out:\n\t$(CC) $(CFLAGS) *.c tas64.S\n`,
});

/** Then a text that must be among what was found, assumed or passed. */
export const PASS = [
  [
    "the number is named like a member",
    edited(S, ["*", "my_procnum", "slot"], ["*", "sleeper", "slot"]),
    "slot is the processor's number",
  ],
  [
    "the number goes through a local",
    edited(
      S,
      ["sem.c", JOIN, "int at = my_procnum;\n        s->sleeper[at] = getpid();"],
      ["*", "my_procnum", "who"],
    ),
    "who is the processor's number",
  ],
  [
    "the number and the pid are in a struct",
    edited(
      S,
      ["sem.h", "extern int my_procnum;", "extern struct self { int number; pid_t pid; } self;"],
      ["sem.c", JOIN, "s->sleeper[self.number] = self.pid;"],
      ["main.c", "int my_procnum;", "struct self self;"],
      ["main.c", "my_procnum = w;", "self = (struct self){w, getpid()};"],
    ),
    "self.pid is the processor's pid",
  ],
  [
    "a local of main's is named like a member",
    edited(
      CONDVAR,
      ["src/acid.c", "    fifo_init(f);", "    pid_t waiter[WRITERS + 1];\n    fifo_init(f);"],
      ["src/acid.c", "fork() != 0", "(waiter[w] = fork()) != 0"],
      [
        "src/cv.c",
        BROADCAST,
        "    for (int n = 0; n < CV_MAXPROC; n++)\n        if (cv->waiter[n]) kill(cv->waiter[n], SIGUSR1), cv->waiter[n] = 0, cv->waiting--;\n",
      ],
      [
        "src/cv.c",
        "if (woken) kill(cv->waiter[--cv->waiting], SIGUSR1);",
        "if (woken) kill(cv->waiter[--cv->waiting], SIGUSR1), cv->waiter[cv->waiting] = 0;",
      ],
    ),
    "run condition variable",
  ],
  [
    "main maps the locks",
    edited(
      T,
      ["sem.h", "volatile char lock;", "volatile char *lock;"],
      ["sem.c", "    memset(s, 0, sizeof *s);\n", ""],
      ["sem.c", "&s->lock", "s->lock"],
      [
        "main.c",
        "    fifo_init(f);",
        `    char *locks = mmap(NULL, 3, ${MAP};\n    f->room.lock = locks, f->words.lock = locks + 1, f->mutex.lock = locks + 2;\n    fifo_init(f);`,
      ],
    ),
    "model sem-pair",
  ],
  [
    "main uses System V memory",
    edited(
      S,
      ["main.c", "<sys/mman.h>", "<sys/shm.h>"],
      [
        "main.c",
        `mmap(NULL, sizeof *s, ${MAP}`,
        "shmat(shmget(IPC_PRIVATE, sizeof *s, 0600), NULL, 0)",
      ],
    ),
    "main.c sets things up",
  ],
  [
    "each process keeps its own pid in a private table",
    edited(
      S,
      ["sem.h", "extern int my_procnum;", "extern int my_procnum, pids[N_PROC];"],
      ["sem.c", "= getpid()", "= pids[my_procnum]"],
      ["main.c", "int my_procnum;", "int my_procnum, pids[N_PROC];"],
      ["main.c", "my_procnum = w;", "my_procnum = w, pids[w] = getpid();"],
    ),
    "pids holds the pid of each processor",
  ],
  [
    "a loop reads one cell 500 times",
    edited(S, [
      "sem.c",
      "    s->count++;",
      "    for (int n = 0; n < 500; n++) (void)*(volatile int *)&s->count;\n    s->count++;",
    ]),
    "model sem-four",
  ],
  [
    "main writes the count itself",
    edited(S, ["main.c", "sem_init(s, 1);", "sem_init(s, 0);\n    s->count = 100;"]),
    "model sem-try",
  ],
  [
    "only the children, which alone sleep, have a handler",
    edited(
      S,
      ...NO_INSTALL,
      ["main.c", "my_procnum = w;", "my_procnum = w, signal(SIGUSR1, rung);"],
      ["main.c", "    while (wait", "    sem_inc(s);\n    while (wait"],
    ),
    "model sem-handoff",
  ],
  [
    "the children wait on a pipe before they start",
    edited(
      S,
      ["*", "my_procnum", "me"],
      ["main.c", "    sem_init", "    int ends[2];\n    pipe(ends);\n    sem_init"],
      ["main.c", "me = w;", "read(ends[0], &(char){0}, 1), me = w;"],
      ["main.c", "    while (wait", '    write(ends[1], "gogo", 4);\n    while (wait'],
    ),
    "me is the processor's number",
  ],
  [
    "a flag is named stop",
    edited(
      S,
      [
        "sem.c",
        HANDLER,
        "volatile sig_atomic_t stop;\nstatic void on_wakeup(int signo) { stop = 1; }",
      ],
      ["sem.c", "sigsuspend(&before);", "stop = 0;\n        while (!stop) sigsuspend(&before);"],
    ),
    "model sem-four",
  ],
  [
    "helpers are named as the runtime and libc name theirs",
    edited(
      S,
      [
        "sem.c",
        HANDLER,
        `${HANDLER}\nint step(int n) { return n + 1; }\nint fcntl(int *at, int n) { return *at = n; }`,
      ],
      ["sem.c", "s->count++;", "fcntl(&s->count, step(s->count));"],
    ),
    "model sem-four",
  ],
  [
    "an index is cast before it is incremented",
    edited(T, [
      "fifo.c",
      PUT,
      "    unsigned at = (unsigned) f->tail++;\n    f->buf[at % MYFIFO_BUFSIZ] = d;\n",
    ]),
    "MYFIFO_BUFSIZ is 2",
  ],
  [
    "the lock counts its spins",
    edited(S, [
      "spin.c",
      SPIN,
      "    static long spins;\n    while (tas(lock)) spins = spins + 1, sched_yield();\n",
    ]),
    "model sem-four",
  ],
  [
    "it counts them in twos, in shared memory, and atomically",
    edited(
      S,
      ["sem.h", "int count;", "int count; long spins, tries;"],
      [
        "sem.c",
        "    spin_lock(&s->lock);\n    s->count++;",
        "    while (tas(&s->lock)) s->spins += 2, __sync_fetch_and_add(&s->tries, 1);\n    s->count++;",
      ],
    ),
    "model sem-four",
  ],
  [
    "each processor counts its spins in arrays",
    edited(
      S,
      ["sem.h", "int count;", "int count, spins[N_PROC]; struct { int a, tries; } of[N_PROC];"],
      [
        "sem.c",
        "    spin_lock(&s->lock);\n    s->count++;",
        "    while (tas(&s->lock)) s->spins[my_procnum]++, s->of[my_procnum].tries++;\n    s->count++;",
      ],
    ),
    "model sem-four",
  ],
  [
    "the lock backs off at random",
    edited(S, ["spin.c", "sched_yield();", "usleep(rand() % 50);"]),
    "model sem-four",
  ],
  [
    "a struct is returned by value",
    edited(
      S,
      ["sem.h", "struct sem {", "struct waiter { pid_t pid; int asleep; };\n\nstruct sem {"],
      ["sem.h", "pid_t sleeper", "struct waiter sleeper"],
      [
        "sem.c",
        HANDLER,
        `${HANDLER}\nstatic struct waiter me(void) { return (struct waiter){getpid(), 1}; }`,
      ],
      ["sem.c", JOIN, "s->sleeper[my_procnum] = me();"],
      ["sem.c", "s->sleeper[n] == 0", "!s->sleeper[n].asleep"],
      ["sem.c", "kill(s->sleeper[n]", "kill(s->sleeper[n].pid"],
      ["sem.c", "s->sleeper[n] = 0", "s->sleeper[n].asleep = 0"],
    ),
    "model sem-four",
  ],
  [
    "main calls pthread_sigmask",
    edited(
      UNMASKED,
      ["sem.c", "sigsuspend(&before)", "sigsuspend(&wakeup)"],
      ["main.c", '#include "sem.h"', '#include <signal.h>\n#include "sem.h"'],
      [
        "main.c",
        "    sem_init",
        "    sigset_t set;\n    sigemptyset(&set);\n    sigaddset(&set, SIGUSR1);\n    pthread_sigmask(SIG_BLOCK, &set, NULL);\n    sem_init",
      ],
    ),
    "model sem-handoff",
  ],
  [
    "it wakes by sigqueue",
    edited(S, [
      "sem.c",
      "kill(s->sleeper[n], SIGUSR1)",
      "sigqueue(s->sleeper[n], SIGUSR1, (union sigval){0})",
    ]),
    "run semaphore",
  ],
  [
    "the sender's pid is the flag",
    edited(
      OWN_HANDLER,
      [
        "relay.c",
        "note_wakeup(int signo) { woken = 1; }",
        "note_wakeup(int signo, siginfo_t *info, void *context) { woken = info->si_pid; }",
      ],
      [
        "relay.c",
        "signal(SIGUSR1, note_wakeup);",
        "struct sigaction action = {.sa_sigaction = note_wakeup, .sa_flags = SA_SIGINFO};\n    sigaction(SIGUSR1, &action, NULL);",
      ],
    ),
    "run semaphore",
  ],
  [
    "it is C23",
    edited(
      T,
      ["sem.c", "int took =", "bool took ="],
      ["fifo.c", "unsigned long d = f", "auto d = f"],
    ),
    "sem.c is C23",
  ],
  [
    "tas has another name",
    edited(S, ["spin.c", "tas(", "grab("], ["spin.h", "tas(", "grab("], ["tas64.S", "tas", "grab"]),
    "grab is an atomic test-and-set",
  ],
  [
    "the lock needs the Makefile's -D",
    { ...NEEDS_DEFINE, ...makefile("-DUSE_LOCK") },
    "-DUSE_LOCK, as Makefile says",
  ],
  [
    "the size comes from the Makefile",
    {
      ...edited(T, ["fifo.h", "#define MYFIFO_BUFSIZ 4096\n", ""]),
      ...makefile("-Wall -DMYFIFO_BUFSIZ=4096"),
    },
    "MYFIFO_BUFSIZ is 2",
  ],
  [
    "the size is an enumerator",
    edited(T, ["fifo.h", "#define MYFIFO_BUFSIZ 4096", "enum { MYFIFO_BUFSIZ = 4096 };"]),
    "MYFIFO_BUFSIZ is 2",
  ],
  [
    "the size is known in a second way",
    edited(T, ["fifo.c", "(f->tail + 1) % MYFIFO_BUFSIZ", "(f->tail + 1) & 4095"]),
    "cannot be shrunk safely",
  ],
  [
    "its strict standard works only on a Mac",
    { ...S, ...makefile("-std=c99") },
    "-std=c99 can be left out",
  ],
  [
    "an old copy lies beside it",
    {
      ...under("old", COUNTS_NAPS),
      ...under(
        "code",
        edited(
          COUNTS_NAPS,
          ["sem.c", "n < N_PROC; n++", "n < N_PROC && s->asleep > 0; n++"],
          ["sem.c", "s->sleeper[n] = 0;", "s->sleeper[n] = 0;\n        s->asleep--;"],
        ),
      ),
    },
    "semaphore in code/sem.c",
  ],
  ["it is a .zip", archive(".zip", zipped(under("hw6", S))), "semaphore in hw6/sem.c"],
  [
    "it is a .zip alone in a folder, with paths that lead out",
    { "hw.zip": zipped(under("../../hw6", S)), "notes.txt": "" },
    "semaphore in hw6/sem.c",
  ],
];

/** Then the kind of the first finding, and a text on the line that it blames. */
export const FAIL = [
  [
    "nobody fills the pids",
    edited(
      T,
      ["sem.h", "pid_t sleeper[N_PROC];", "char sleeper[N_PROC];\n    pid_t owner[N_PROC];"],
      ["sem.c", JOIN, "s->sleeper[my_procnum] = 1;"],
      ["sem.c", "kill(s->sleeper[n]", "kill(s->owner[n]"],
      ["main.c", "    fifo_init(f);", "    pid_t owner[WRITERS + 1];\n    fifo_init(f);"],
      ["main.c", "fork() != 0", "(owner[w] = fork()) != 0"],
    ),
    "kill-pid-zero",
    "kill(",
  ],
  [
    "the parent sleeps, and only its children have a handler",
    edited(
      S,
      ...NO_INSTALL,
      ["main.c", "my_procnum = w;", "my_procnum = w, signal(SIGUSR1, rung);"],
      ["main.c", "    while (wait", "    sem_wait(s);\n    while (wait"],
    ),
    "no-handler",
    "sigsuspend",
  ],
  [
    "a broadcast keeps its count",
    edited(CONDVAR, [
      "src/cv.c",
      BROADCAST,
      "    for (int n = 0; n < cv->waiting; n++)\n        if (cv->waiter[n]) kill(cv->waiter[n], SIGUSR1), cv->waiter[n] = 0;\n",
    ]),
    "kill-pid-zero",
    "if (woken) kill",
  ],
  [
    "a broadcast's test is inverted",
    edited(CONDVAR, [
      "src/cv.c",
      `    spin_lock(&cv->lock);\n    int woken = cv->waiting;\n${BROADCAST}    spin_unlock(&cv->lock);\n    return woken;`,
      "    while (cv_signal(cv) == 0) {}\n    return 0;",
    ]),
    "endless-loop",
    "while (cv_signal",
  ],
  [
    "an index is -1",
    edited(
      S,
      ["sem.h", "pid_t sleeper[N_PROC];", "int top;\n    pid_t sleeper[N_PROC];"],
      ["sem.c", "    s->count = count;", "    s->count = count;\n    s->top = -1;"],
      ["sem.c", JOIN, "s->sleeper[s->top] = getpid();\n        s->top++;"],
      [
        "sem.c",
        WAKE_ALL,
        "    for (; s->top >= 0; s->top--)\n        if (s->top < N_PROC && s->sleeper[s->top]) kill(s->sleeper[s->top], SIGUSR1);\n",
      ],
    ),
    "out-of-bounds",
    "= getpid()",
  ],
  [
    "a private array is too short",
    edited(S, [
      "sem.c",
      HANDLER,
      "static struct { int calls[6]; long due[N_PROC]; } mine;\nstatic void on_wakeup(int signo) { mine.calls[my_procnum]++; }",
    ]),
    "out-of-bounds",
    "mine.calls",
  ],
  [
    "its own tas is not atomic",
    edited(without(S, "tas64.S"), [
      "spin.c",
      "void spin_lock(",
      "int tas(volatile char *lock) {\n    int was = *lock;\n    *lock = 1;\n    return was;\n}\n\nvoid spin_lock(",
    ]),
    "lock-not-exclusive",
    "int was",
  ],
  [
    "the handler puts itself back too late",
    edited(
      S,
      ["sem.c", "#include <signal.h>", "#define _POSIX_C_SOURCE 200809L\n#include <signal.h>"],
      ["sem.c", "(void)signo;", "signal(SIGUSR1, on_wakeup);"],
      ["sem.c", "        s->sleeper[n] = 0;\n", ""],
      [
        "sem.c",
        "        spin_lock(&s->lock);\n    }",
        "        spin_lock(&s->lock);\n        s->sleeper[my_procnum] = 0;\n    }",
      ],
    ),
    "one-shot-handler",
    "signal(",
  ],
  [
    "the Makefile makes the handler one-shot",
    { ...S, ...makefile("-std=c11 -D_POSIX_C_SOURCE=200809L -DMAP_ANONYMOUS=0x20") },
    "one-shot-handler",
    "signal(",
  ],
  [
    "a copied struct is written back unlocked",
    edited(S, [
      "sem.c",
      "    spin_lock(&s->lock);\n    s->count++;",
      "    struct pair { int a, b, c; } *at = (void *)&s->count, copy = *at;\n    copy.a++;\n    spin_lock(&s->lock);\n    *at = copy;",
    ]),
    /./,
    /./,
  ],
  [
    "a crash far into the acid test is through no null pointer",
    edited(S, [
      "sem.c",
      "    s->count++;",
      "    static int calls;\n    if (++calls == 3000 / N_PROC) *(int *)0x7000000 = 1;\n    s->count++;",
    ]),
    "crash",
    "0x7000000",
  ],
  [
    "a file is named in Latin-1",
    (folder) => {
      writeFolder(folder, without(NO_MUTEX, "fifo.c"));
      writeFileSync(
        Buffer.concat([Buffer.from(folder), Buffer.from("/fifo_\xfcbung.c", "latin1")]),
        NO_MUTEX["fifo.c"],
      );
      return folder;
    },
    "unlocked",
    "f->tail",
  ],
  [
    "it is a .tar.gz",
    archive(".tar.gz", new Bun.Archive(under("hw6", UNMASKED), { compress: "gzip" }).bytes()),
    "not-masked",
    "sigprocmask",
  ],
];

/** Then the kind of the first finding, and what its message must match. */
export const INCONCLUSIVE = [
  [
    "it wakes one at random",
    edited(S, STDLIB, [
      "sem.c",
      WAKE_ALL,
      "    int asleep = 0, n;\n    for (n = 0; n < N_PROC; n++) asleep |= s->sleeper[n] != 0;\n    if (asleep) {\n        do n = rand() % N_PROC; while (s->sleeper[n] == 0);\n        kill(s->sleeper[n], SIGUSR1);\n        s->sleeper[n] = 0;\n    }\n",
    ]),
    "not-simulated",
    /sem.c:47 .* depends on rand/,
  ],
  [
    "it sleeps for a day",
    edited(S, [
      "sem.c",
      "sigsuspend(&before);",
      "sigprocmask(SIG_SETMASK, &before, NULL);\n        sleep(86400);\n        sigprocmask(SIG_BLOCK, &wakeup, NULL);",
    ]),
    "not-simulated",
    /sleeps for 86,400 s/,
  ],
  [
    "an init makes an unknown call",
    edited(S, ["sem.c", "    s->count = count;", "    s->count = count, eventfd(0, 0);"]),
    "not-simulated",
    /sem.c:11 calls eventfd/,
  ],
  [
    "a waiter spins a thousand times before it sleeps",
    edited(S, [
      "sem.c",
      "    sigset_t wakeup",
      "    for (int n = 0; n < 1000; n++) if (sem_try(s)) return;\n    sigset_t wakeup",
    ]),
    /not-simulated|limit/,
    /over 100 times|each lap|bound/,
  ],
  [
    "a loop is too long for the explorer to see its end",
    edited(S, [
      "sem.c",
      "    s->count++;",
      "    for (int n = 0; n < 50000; n++) (void)*(volatile int *)&s->sleeper[63];\n    s->count++;",
    ]),
    "not-reproduced",
    /comes out of its loop/,
  ],
  [
    "the assembly of tas is not atomic",
    edited(S, ["tas64.S", "xchgb\t%al, (%rdi)", "movb\t(%rdi), %al\n\tmovb\t$1, (%rdi)"]),
    "not-simulated",
    /tas in tas64.S has no atomic instruction/,
  ],
  [
    "the second version is mended",
    { ...under("1", UNMASKED), ...under("2", S) },
    "versions",
    /1\/sem.c and 2\/sem.c. Check each by itself: bun run verify .*\/1" .*\/2"$/,
  ],
  [
    "the second version's lock is broken",
    { ...under("1", S), ...under("2", edited(S, ["spin.c", SPIN, ""])) },
    "versions",
    /1\/spin.c and 2\/spin.c/,
  ],
  [
    "only the second version's main installs a handler",
    {
      ...under("1", edited(S, ...NO_INSTALL)),
      ...under(
        "2",
        edited(S, ...NO_INSTALL, [
          "main.c",
          "    sem_init",
          "    signal(SIGUSR1, rung);\n    sem_init",
        ]),
      ),
    },
    "versions",
    /of the set-up/,
  ],
  [
    "a file was uploaded again",
    { ...UNMASKED, "sem-1.c": T["sem.c"] },
    "versions",
    /sem-1.c and sem.c. Keep the one/,
  ],
  [
    "it is a whole class",
    { ...under("a", T), ...under("b/hw6", edited(T, UNMASK)), ...under("c/hw6/src", NO_MUTEX) },
    "versions",
    /\/a" .*\/b" .*\/c"$/,
  ],
  [
    "the Makefile builds it in two ways",
    {
      ...NEEDS_DEFINE,
      Makefile: "all: one two\none:\n\tcc *.c -o one\ntwo:\n\tcc -DUSE_LOCK *.c -o two\n",
    },
    "versions",
    /CFLAGS=-DUSE_LOCK bun run verify/,
  ],
  [
    "the FIFO is not written",
    { ...T, "fifo.c": '#include "fifo.h"\n' },
    "not-defined",
    /fifo.c has no code/,
  ],
  [
    "the FIFO is in a .cpp file",
    { ...without(NO_MUTEX, "fifo.c"), "fifo.cpp": NO_MUTEX["fifo.c"] },
    "not-defined",
    /fifo.cpp is not read/,
  ],
  [
    "the FIFO is behind a broken link",
    (folder) => {
      symlinkSync("nowhere", `${writeFolder(folder, without(T, "fifo.c"))}/fifo.c`);
      return folder;
    },
    "not-defined",
    /fifo.c is a link to nothing/,
  ],
  [
    "the semaphore is not written",
    { ...S, "sem.c": "// to do\n" },
    "not-defined",
    /sem.c has no code/,
  ],
  [
    "a FIFO calls a semaphore whose file is empty",
    { ...T, "sem.c": "" },
    "not-defined",
    /sem.c has no code/,
  ],
  [
    "an upload renamed the header",
    { ...without(S, "sem.h"), "lee_4711_sem.h": S["sem.h"] },
    "does-not-compile",
    /There is lee_4711_sem.h: if an upload renamed it/,
  ],
  [
    "the error is in a function called error",
    edited(S, ["sem.c", HANDLER, `${HANDLER}\nvoid on_error(void) { oops; }`]),
    "does-not-compile",
    /sem.c:8:\d+: error: .*oops/,
  ],
  [
    "it calls a hook that the runtime lacks",
    edited(T, ["spin.c", "*lock = 0;", "__sync_fetch_and_nand(lock, 1), *lock = 0;"]),
    "not-simulated",
    /calls the atomic built-in fetch_nand/,
  ],
  [
    "the lock uses no test-and-set",
    {
      "lock.c": `extern int my_procnum;
struct flags { volatile char wants[8]; };
void spin_lock(struct flags *b) {
  for (;; b->wants[my_procnum] = 0) {
    int rivals = 0;
    b->wants[my_procnum] = 1, __sync_synchronize();
    for (int n = 0; n < 4; n++) rivals += n != my_procnum && b->wants[n];
    if (!rivals) return;
  }
}
void spin_unlock(struct flags *b) { __sync_synchronize(), b->wants[my_procnum] = 0; }
`,
    },
    "not-exercised",
    /split in two/,
  ],
  [
    "an archive unpacks to too much",
    archive(".tar.gz", Bun.gzipSync(new Uint8Array(101e6), { level: 1 })),
    "limit",
    /over 100,000,000 bytes in the unpacked archive/,
  ],
  [
    "a file in a .zip is too long",
    archive(".zip", zipped({ "big.c": " ".repeat(1_000_001) })),
    "limit",
    /over 1,000,000 bytes in big.c/,
  ],
  [
    "an archive is cut short",
    archive(".zip", zipped(S).subarray(0, 500)),
    "unreadable",
    "The archive is damaged",
  ],
  [
    "the folder is empty",
    (folder) => mkdirSync(folder) ?? folder,
    "no-solution",
    /no .c or .h file/,
  ],
];

/** Then the check that departs, the departure's kind, and a text on its line. */
export const DEPARTS = [
  [
    "it wakes one sleeper",
    edited(T, ["sem.c", "s->sleeper[n] = 0;", "s->sleeper[n] = 0;\n        break;"]),
    "inc-wakes-all",
    "wakes-not-all",
    "kill(",
  ],
  [
    "a second reader sleeps on the FIFO's own mutex",
    edited(
      T,
      ["fifo.h", "words, mutex;", "words, mutex, reading;"],
      ["fifo.c", "f->head = f->tail = 0;", "sem_init(&f->reading, 1);"],
      [
        "fifo.c",
        "sem_wait(&f->words);\n    sem_wait(&f->mutex);",
        "sem_wait(&f->reading);\n    sem_wait(&f->words);",
      ],
      [
        "fifo.c",
        "sem_inc(&f->mutex);\n    sem_inc(&f->room);",
        "sem_inc(&f->reading);\n    sem_inc(&f->room);",
      ],
    ),
    "fifo-wakes-all",
    "wakes-not-all",
    "sem_wait(&f->reading)",
  ],
  [
    "it polls",
    edited(T, ["sem.c", "sigsuspend(&before);", "usleep(100);"]),
    "wait-sleeps",
    "polls",
    "while (s->count == 0)",
  ],
  [
    "the FIFO acquires a spin lock",
    edited(
      T,
      ["fifo.h", "room, words, mutex;", "room, words;\n    volatile char lock;"],
      ["fifo.c", '"fifo.h"', '"fifo.h"\n#include "spin.h"'],
      ["fifo.c", "sem_init(&f->mutex, 1)", "f->lock = 0"],
      ["fifo.c", "sem_wait(&f->mutex)", "spin_lock(&f->lock)"],
      ["fifo.c", "sem_inc(&f->mutex)", "spin_unlock(&f->lock)"],
    ),
    "fifo-on-semaphores",
    "fifo-not-on-semaphores",
    "spin_lock",
  ],
  [
    "the FIFO spins for its words",
    edited(T, ["fifo.c", "sem_wait(&f->words);", "while (!sem_try(&f->words)) {}"]),
    "fifo-blocks",
    "polls",
    "while (!sem_try",
  ],
  [
    "the FIFO keeps a slot free",
    edited(T, ["fifo.c", "room, MYFIFO_BUFSIZ", "room, MYFIFO_BUFSIZ - 1"]),
    "fifo-capacity",
    "wrong-capacity",
    undefined, // no step shows a line
  ],
  [
    "it leaves all signals blocked",
    edited(
      S,
      ["sem.c", "sigemptyset(&wakeup);", "sigfillset(&wakeup);"],
      ["sem.c", "&wakeup, &before);", "&wakeup, NULL);\n    sigemptyset(&before);"],
      ["sem.c", "    sigprocmask(SIG_SETMASK, &before, NULL);\n", ""],
    ),
    "signals-kept",
    "signals-changed",
    "sigprocmask",
  ],
  [
    "it has room for 6",
    edited(S, ["sem.h", "N_PROC 64", "N_PROC 6"]),
    "64-processors",
    "few-processors",
    "N_PROC 6",
  ],
  [
    "sem_try returns the count",
    edited(S, ["sem.c", "int took = s->count > 0;", "int took = s->count;"]),
    "try-result",
    "try-not-one",
    "return took",
  ],
  [
    "sem_inc uses an atomic add",
    edited(S, ["sem.c", "s->count++;", "__sync_fetch_and_add(&s->count, 1);"]),
    "sem-on-spin-lock",
    "sem-not-on-lock",
    "__sync",
  ],
];
