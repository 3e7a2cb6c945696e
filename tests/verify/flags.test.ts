import { expect, test } from "bun:test";
import { flagsIn } from "../../src/verify/source/flags.ts";

const waysOf = (files, path = "sem.c") =>
  flagsIn(new Map(Object.entries(files)))(path).map(({ words }) => words.join(" "));

test.each([
  ["a recipe's own flags", "a.out:\n\tgcc -Wall -D N=4 -std=c99 -O2 *.c", ["-DN=4 -std=c99"]],
  [
    "only variables that the recipe uses",
    "CFLAGS = -DUNUSED\nX := -DUSED\na:\n\tgcc $(X) *.c -o a",
    ["-DUSED"],
  ],
  [
    "make's built-in rule",
    "CFLAGS = -DA \\\n  -DB # -DC\nCPPFLAGS += -UD\ntest: sem.o main.o\n\tcc $^ -o $@",
    ["-DA -DB -UD"],
  ],
  [
    "a pattern rule",
    "SRC = a.c\nall: t\nt: $(SRC:.c=.o)\n\tcc $^ -o t\n%.o: %.c\n\tcc -DRULE -c $<",
    ["-DRULE"],
  ],
  [
    "the first target, and not the second",
    "good:\n\tcc -DLOCK -o good *.c\nother:\n\tcc -o other *.c",
    ["-DLOCK"],
  ],
  [
    "no target that is plainly the break",
    "all: broken t\nbroken: F += -DBREAK\nbroken t:\n\tcc $(F) -DN -o $@ *.c",
    ["-DN"],
  ],
  [
    "each program that differs",
    "all: a b\na:\n\tcc -DA -o a *.c\nb:\n\tcc -DB -o b *.c",
    ["-DA", "-DB"],
  ],
  [
    "the branches that are taken",
    "ifdef BREAK\nF = -DBREAK\nelse ifeq ($(shell uname),Linux)\nF = -DLINUX\nelse\nF = -DMAC\nendif\nt:\n\tcc $(F) -o t",
    ["-DLINUX"],
  ],
  [
    "nothing that would have to be run",
    "F = $(shell touch x; echo -DRAN) -DS='\"a b\"'\nF2 = $(F2)\nt:\n\tcc $(F) $(F2) -o t",
    ['-DS="a b"'],
  ],
])("a Makefile gives %s", (_, Makefile, ways) => {
  expect(waysOf({ Makefile })).toEqual(ways);
});

test("CMakeLists.txt gives its standard, and the definitions that apply", () => {
  const text = `set(CMAKE_C_STANDARD 23)\nset(CMAKE_C_EXTENSIONS OFF)\noption(BREAK "break it" OFF)
    if(BREAK)\n add_definitions(-DBREAK)\n endif()\n add_executable(hw a.c) # add_definitions(-DNO)
    target_compile_definitions(hw PRIVATE N=4)\n add_executable(hw_broken a.c)`;
  expect(waysOf({ "CMakeLists.txt": text })).toEqual(["-std=c2x -DN=4"]);
});

test("a file is built by the nearest Makefile above it", () => {
  const files = { "a/Makefile": "t:\n\tcc -DA -o t", "b/Makefile": "t:\n\tcc -DB -o t" };
  expect(["a/src/sem.c", "b/sem.c", "c/sem.c"].map((path) => waysOf(files, path))).toEqual([
    ["-DA"],
    ["-DB"],
    [""],
  ]);
});
