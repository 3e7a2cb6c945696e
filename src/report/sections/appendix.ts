import { type Block, fence, list, table, text } from "../markdown.ts";
import type { Results } from "../results.ts";
import { HEADINGS } from "./headings.ts";

export function differencesSection(): Block[] {
  return [
    `## ${HEADINGS.differences}`,
    list([
      "The language is TypeScript, on Bun. The primitives are written once against a small machine interface, and the same source runs on both back ends and in the explorer.",
      "On **processes**, as in the assignment, each processor is a process that maps the region with `mmap`, masks with `sigprocmask` and sleeps in `sigsuspend`. Children are spawned, since Bun cannot fork. SIGUSR1 goes by `tgkill` to the main thread, because another of Bun's threads could swallow a plain `kill`.",
      "On **Workers**, each processor is a thread over a `SharedArrayBuffer`. It sleeps in `Atomics.wait` on a word of its own, which is masked and lost just as a signal is.",
      "A struct is a view at an offset of the region, the FIFO's capacity is an argument, and misuse throws an error.",
    ]),
    table([
      ["In C", "Here"],
      ["`tas` in assembly, on a `char`", "`tas`, by `Atomics.exchange` on 32 bits"],
      ["`spin_lock`, `spin_unlock`", "`spinLock`, `spinUnlock`"],
      ["`sem_init`, `sem_try`, `sem_wait`, `sem_inc`", "`semInit`, `semTry`, `semWait`, `semInc`"],
      ["`fifo_init`, `fifo_wr`, `fifo_rd`", "`fifoInit`, `fifoWr`, `fifoRd`"],
      ["`struct sem *`, `struct fifo *`", "`semAt(region, offset)`, `fifoAt(region, offset)`"],
      ["`unsigned long`", "`bigint` from 0 to 2^64-1"],
      ["`my_procnum`, `N_PROC`, `MYFIFO_BUFSIZ`", "`myProcnum()`, `N_PROC`, `MYFIFO_BUFSIZ`"],
      ["`mmap`, `fork`", "`createRegion`, `runProcessors`"],
    ]),
  ];
}

export function sourceSection({ listings }: Results): Block[] {
  return [
    `## ${HEADINGS.source}`,
    "The four primitives, the FIFO test program with its checker, and the signal handling, as they were run.",
    ...listings.flatMap((listing) => [
      `### ${text(listing.path)}`,
      fence("typescript", listing.text),
    ]),
  ];
}
