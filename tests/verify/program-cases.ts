// Cases about the whole program: its build, its main and its archive. They have the form of cases.ts.
import { rmSync, symlinkSync } from "node:fs";
import { execa } from "execa";
import { zipSync } from "fflate";
import { LIMITS } from "../../src/verify/source/limits.ts";
import {
  edited,
  HANDLER,
  JOIN,
  NEEDS_DEFINE,
  PUT,
  SEMAPHORE as S,
  SPIN,
  TEXTBOOK as T,
  UNMASK,
  under,
  without,
} from "./edits.ts";
import { archive, writeFolder, zipped } from "./solutions.ts";

const SOURCES = "main.c sem.c spin.c tas64.S";
/** With -DBREAK the lock does nothing. */
const SWITCHED = edited(S, ["spin.c", SPIN, `#ifndef BREAK\n${SPIN}#endif\n`]);
const OPTIONS = edited(S, [
  "main.c",
  "int main(void) {",
  `int main(int argc, char **argv) {
    int given = 0;
    for (int c; (c = getopt(argc, argv, "w:n:")) != -1; given++) if (c == '?') return 2;
    if (given != 2 || optind < argc) return 2;`,
]);
const NO_HANDLER = [
  ["sem.c", HANDLER, ""],
  ["sem.c", "    signal(SIGUSR1, on_wakeup);\n", ""],
];
const CMAKE = `cmake_minimum_required(VERSION 3.13)
project(hw C ASM)
option(BREAK "show the failure" OFF)
add_executable(hw main.c sem.c spin.c absent.S)
if(NOT BREAK)
  target_compile_definitions(hw PRIVATE USE_LOCK)
endif()
`;

const COUNT = "s->count = count;";
const LOCK_WITH_POINTER = [
  ["spin.h", "void spin_lock", "struct spin { volatile char *word; };\nvoid spin_lock"],
  ["*", "lock(volatile char *lock)", "lock(struct spin *lock)"],
  ["spin.c", "tas(lock)", "tas(lock->word)"],
  ["spin.c", "*lock = 0", "*lock->word = 0"],
  ["sem.h", "struct sem {", '#include "spin.h"\nstruct sem {'],
  ["sem.h", "volatile char lock;", "struct spin lock;\n    volatile char word;"],
];
const FREE_IS_ONE = [
  ["spin.c", "tas(lock)", "!__sync_lock_test_and_set(lock, 0)"],
  ["spin.c", "*lock = 0", "*lock = 1"],
];
const [INIT, CLEAR] = ["fifo_init(f);", "memset(f, 0, sizeof *f);"];
const HEADERS = "#include <fcntl.h>\n#include <signal.h>\n#include <string.h>\n";
const inMain = (files, from, to) =>
  edited({ ...files, "main.c": HEADERS + files["main.c"] }, ["main.c", from, to]);
const IN_FILE = edited(inMain(S, " | MAP_ANONYMOUS, -1", ", fd"), [
  "main.c",
  "    struct sem *s",
  '    int fd = shm_open("/sem", O_RDWR | O_CREAT, 0600);\n    struct sem *s',
]);
/** Too long for a tar's header. */
const STORE = "store".repeat(25);

/** The case, if the tool that it needs is installed. */
const needing = (tool, ...cases) => (Bun.which(tool) ? cases : []);

/** An archive in which sem.c is a link to a file of another name. */
function withLink(ending, ...command) {
  return async (folder) => {
    writeFolder(folder, { ...S, [`${STORE}/semaphore.txt`]: S["sem.c"] });
    rmSync(`${folder}/sem.c`);
    symlinkSync(`${STORE}/semaphore.txt`, `${folder}/sem.c`);
    await execa(command[0], [...command.slice(1), folder + ending, "."], { cwd: folder });
    return folder + ending;
  };
}

/** A zip of stored files, with one byte changed where they have this text. */
function damagedZip(texts, spot) {
  const files = Object.entries(texts).map(([path, text]) => [path, Buffer.from(text)]);
  const bytes = Buffer.from(zipSync(Object.fromEntries(files), { level: 0 }));
  bytes[bytes.indexOf(spot)] ^= 1;
  return bytes;
}

export const PASS = [
  [
    "a file's name is too long for the build's copy",
    archive(
      ".zip",
      zipped({ ...S, Makefile: `hw:\n\tcc ${SOURCES}\n`, ["é".repeat(200)]: "notes" }),
    ),
    "the usual flags will do, since Makefile could not be asked",
  ],
  ...needing(
    "make",
    [
      "a flag is only in an echo",
      { ...SWITCHED, Makefile: `a:\n\t@echo add -DBREAK to see it fail\n\tcc -o a ${SOURCES}\n` },
      "semaphore in sem.c",
    ],
    [
      "one recipe builds the program and its break",
      { ...SWITCHED, Makefile: `a:\n\tcc -o a ${SOURCES}\n\tcc -DBREAK -o broken ${SOURCES}\n` },
      "semaphore in sem.c",
    ],
    [
      "the flag is in an included file, under a condition",
      {
        ...NEEDS_DEFINE,
        "flags.mk": "ifeq ($(strip $(BREAK)),)\nCFLAGS += -DUSE_LOCK\nendif\n",
        Makefile:
          "include flags.mk\na: main.o sem.o spin.o absent.h\n\t$(CC) -o a main.o sem.o spin.o\n",
      },
      "-DUSE_LOCK, as Makefile says",
    ],
    [
      "large data lies before the Makefile",
      {
        ...NEEDS_DEFINE,
        "Data.txt": "x".repeat(LIMITS.bytes),
        Makefile: `a:\n\tcc -DUSE_LOCK ${SOURCES}\n`,
      },
      "-DUSE_LOCK, as Makefile says",
    ],
    ...["VPATH = src", "vpath %.c src"].map((search) => [
      `make finds the files by ${search}`,
      {
        ...under("src", NEEDS_DEFINE),
        Makefile: `${search}\nCFLAGS = -DUSE_LOCK\na: main.o sem.o spin.o absent.o\n\t$(CC) -o $@ $^\n`,
      },
      "-DUSE_LOCK, as Makefile says",
    ]),
    ...["-include config.h", "-imacros config.h", "-Wp,-DUSE_LOCK"].map((flag) => [
      `the definition comes by ${flag}`,
      {
        ...NEEDS_DEFINE,
        "config.h": "#define USE_LOCK\n",
        Makefile: `a:\n\tcc ${flag} ${SOURCES}\n`,
      },
      "as Makefile says",
    ]),
    [
      "a smaller program is built too",
      {
        ...NEEDS_DEFINE,
        "count.c": '#include "spin.h"\nint main(void) { static char l; spin_lock(&l); }\n',
        Makefile: `all: count a\ncount:\n\tcc -o count count.c spin.c\na:\n\tcc -DUSE_LOCK -o a ${SOURCES}\n`,
      },
      "-DUSE_LOCK, as Makefile says",
    ],
  ),
  ...needing("cmake", [
    "CMake gives the flag",
    { ...NEEDS_DEFINE, "CMakeLists.txt": CMAKE },
    "-DUSE_LOCK, as CMakeLists.txt says",
  ]),
  [
    "main clears the struct before its init",
    inMain(T, INIT, `${CLEAR} ${INIT}`),
    "main.c sets things up",
  ],
  [
    "main's highest number is the last on the wait list",
    inMain(S, "w <= 4", "w <= 63"),
    "main.c sets things up",
  ],
  [
    "main lengthens its file after mapping it",
    inMain(IN_FILE, "sem_init(", "ftruncate(fd, sizeof *s), sem_init("),
    "main.c sets things up",
  ],
  [
    "main accepts other arguments once the buffer is shrunk",
    inMain(
      T,
      "int main(void) {",
      "int main(int argc, char **argv) {\n    if (argc < 2 || atoi(argv[1]) > MYFIFO_BUFSIZ) return 2;",
    ),
    "MYFIFO_BUFSIZ is 2",
  ],
  ["main wants options", OPTIONS, "with the arguments -w4 -n4"],
  [
    "the lock prefix has a slash",
    edited(S, ["tas64.S", "\txchgb", "\tlock/xchgb"]),
    "tas is an atomic test-and-set",
  ],
  [
    "sem_init sets the lock up",
    edited(S, ...LOCK_WITH_POINTER, ["sem.c", COUNT, `${COUNT} s->lock.word = &s->word;`]),
    "run counter",
  ],
  [
    "fifo_init sets the locks up",
    edited(T, ...LOCK_WITH_POINTER, [
      "fifo.c",
      "f->head = f->tail = 0;",
      ["room", "words", "mutex"].map((s) => `f->${s}.lock.word = &f->${s}.word;`).join(" "),
    ]),
    "run 63 writers",
  ],
  [
    "a free lock is 1, and sem_init makes it so",
    edited(S, ...FREE_IS_ONE, ["sem.c", COUNT, `${COUNT} s->lock = 1;`]),
    "starts as spin_unlock leaves it",
  ],
  ...["gnu", "pax"].map((format) => [
    `a ${format} tar has a link`,
    withLink(".tar", "tar", `--format=${format}`, "-cf"),
    "semaphore in sem.c",
  ]),
  ...needing("zip", ["a zip has a link", withLink(".zip", "zip", "-ry"), "semaphore in sem.c"]),
  [
    "a zip has a name in UTF-8",
    archive(".zip", zipped({ ...without(S, "sem.c"), "sémaphore.c": S["sem.c"] })),
    "semaphore in sémaphore.c",
  ],
];

export const FAIL = [
  ...needing("make", [
    "the Makefile builds the copy that has the bug",
    {
      ...S,
      "sem_copy.c": edited(S, UNMASK)["sem.c"],
      Makefile: `a:\n\tcc ${SOURCES.replace("sem.c", "sem_copy.c")}\n`,
    },
    "not-masked",
    "sig",
  ]),
  [
    "main's mapping is private",
    edited(S, ["main.c", "MAP_SHARED", "MAP_PRIVATE"]),
    "not-shared",
    "mmap",
  ],
  [
    "main's mapping is too small",
    edited(T, ["main.c", "sizeof *f", "sizeof f"]),
    "small-mapping",
    "mmap",
  ],
  ["main maps a file that has no length", IN_FILE, "small-mapping", "mmap"],
  [
    "main's processes use a copy of the struct",
    inMain(S, "for (int w", "struct sem copy = *s;\ns = &copy;\nfor (int w"),
    "not-shared",
    "sem_wait(s)",
  ],
  [
    "main's highest number is past the wait list",
    inMain(S, "w <= 4", "w <= 64"),
    "out-of-bounds",
    "sem_wait(s)",
  ],
  [
    "main clears the struct after its init",
    inMain(T, INIT, `${INIT} ${CLEAR}`),
    "not-initialised",
    "fifo_",
  ],
  [
    "main initialises another struct",
    inMain(T, INIT, "static struct fifo g; fifo_init(&g);"),
    "not-initialised",
    "fifo_",
  ],
  [
    "main takes the handler away",
    inMain(S, "for (int w", "signal(SIGUSR1, SIG_DFL);\nfor (int w"),
    "no-handler",
    "sig",
  ],
  [
    "main numbers no process",
    edited(S, ["main.c", "        my_procnum = w;\n", ""]),
    "same-number",
    "sem_wait(s)",
  ],
  [
    "main initialises nothing",
    edited(T, ["main.c", "    fifo_init(f);\n", ""]),
    "not-initialised",
    "fifo_",
  ],
  [
    "main wants options, and installs no handler",
    edited(OPTIONS, ...NO_HANDLER),
    "no-handler",
    "sig",
  ],
  [
    "the lock comes from calloc",
    edited(
      S,
      ["sem.c", "#include <string.h>", "#include <stdlib.h>\n#include <string.h>"],
      ["sem.h", "volatile char lock;", "volatile char *lock;"],
      ["sem.c", "(&s->lock)", "(s->lock)"],
      ["sem.c", "s->count = count;", "s->count = count;\n    s->lock = calloc(1, 1);"],
    ),
    "not-shared",
    "calloc",
  ],
  [
    "a static remembers that it has joined a wait list",
    edited(
      S,
      ["sem.c", JOIN, `static int joined;\n        if (!joined) ${JOIN}\n        joined = 1;`],
      ["sem.c", "        s->sleeper[n] = 0;\n", ""],
    ),
    "not-woken",
    /./,
  ],
  [
    "what looks like a count of sleeps decides whether it joins",
    edited(
      S,
      ["sem.h", "int count;", "int count, sleeps[N_PROC];"],
      ["sem.c", JOIN, `if (s->sleeps[my_procnum]++ != 1) ${JOIN}`],
    ),
    "not-woken",
    /./,
  ],
  [
    "a static remembers which semaphore it waited on first",
    edited(T, [
      "sem.c",
      JOIN,
      `static struct sem *first;\nfirst = first ?: s;\n${JOIN.replace("s->", "first->")}`,
    ]),
    "not-woken",
    /./,
  ],
  [
    "a free lock is 1, and nothing makes it so",
    edited(S, ...FREE_IS_ONE),
    "endless-loop",
    "__sync",
  ],
  [
    "an index overflows after 32,768 words",
    edited(
      T,
      ["fifo.h", "int head, tail;", "short head, tail;"],
      ["fifo.c", PUT, "    f->buf[f->tail++ % MYFIFO_BUFSIZ] = d;\n"],
    ),
    "out-of-bounds",
    "f->tail++",
  ],
];

export const INCONCLUSIVE = [
  [
    "make fails, and so does the code on guessed flags",
    { ...NEEDS_DEFINE, Makefile: "$(error set CC first)\n" },
    "toolchain",
    "Makefile could not be asked for the flags",
  ],
  ...needing("make", [
    "the flags are in a file of the compiler's",
    { ...NEEDS_DEFINE, flags: "-DUSE_LOCK\n", Makefile: `a:\n\tcc @flags ${SOURCES}\n` },
    "toolchain",
    "its words do not show what this does",
  ]),
  [
    "main's mapping cannot be written",
    inMain(S, " | PROT_WRITE", ""),
    "set-up",
    "main.c could not be run",
  ],
  [
    "main cannot be followed to its first operation",
    edited(S, [
      "main.c",
      "int main(void) {",
      "int main(void) {\n    if (getuid() != 4711) return 2;",
    ]),
    "set-up",
    "The harness supplied a set-up of its own",
  ],
  [
    "each child initialises the semaphore again",
    edited(S, ["main.c", "my_procnum = w;", "my_procnum = w, sem_init(s, 1);"]),
    "set-up",
    "main.c:13 initialises a struct again",
  ],
  [
    "a tar is cut short",
    archive(
      ".tar",
      new Bun.Archive(S).bytes().then((bytes) => bytes.subarray(0, 4000)),
    ),
    "unreadable",
    "The archive is damaged",
  ],
  [
    "it is a .tar.xz",
    archive(".tar.xz", Buffer.from("fd377a585a00", "hex")),
    "unreadable",
    "unpack",
  ],
  [
    "a file in the zip is damaged",
    archive(".zip", damagedZip(S, "count++")),
    "unreadable",
    "wrong checksum",
  ],
  [
    "the zip is damaged in a file that is not C",
    archive(
      ".zip",
      damagedZip({ ...S, Makefile: `hw:\n\tcc ${SOURCES}\n`, README: "Dear grader" }, "Dear"),
    ),
    "unreadable",
    "The archive is damaged: README",
  ],
  ...needing("zip", [
    "the zip has a password",
    withLink(".zip", "zip", "-r", "-P", "secret"),
    "unreadable",
    "has a password",
  ]),
];
