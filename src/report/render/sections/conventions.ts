import type { BackendName } from "../../../api.d.ts";
import type { Results } from "../../results.ts";
import { type Block, fence, list, table, text } from "../blocks/markdown.ts";
import { HEADINGS } from "./headings.ts";

const HOW_IT_RUNS: Record<BackendName, string> = {
  processes:
    "On **processes**, as in the assignment, each processor is a process that maps the region with `mmap`, masks with `sigprocmask` and sleeps in `sigsuspend`. Children are spawned, since Bun cannot fork. SIGUSR1 goes by `tgkill` to the main thread, because another of Bun's threads could swallow a plain `kill`.",
  workers:
    "On **Workers**, each processor is a thread over a `SharedArrayBuffer`. It sleeps in `Atomics.wait` on a word of its own, which is masked and lost just as a signal is.",
};

export function differencesSection({ backends }: Results): Block[] {
  return [
    `## ${HEADINGS.differences}`,
    list([
      "The language is TypeScript, on Bun. The primitives are written once against a small machine interface, and the same source runs in every test and in the explorer.",
      ...backends.toReversed().map((backend) => HOW_IT_RUNS[backend]),
      "A struct is a view at an offset of the region, and the FIFO's capacity is an argument.",
    ]),
    table([
      ["In C", "Here"],
      ["`tas` in assembly, on a `char`", "`tas` in `src/sync/tas.ts`"],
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
    "The primitives and the FIFO test program, as they stood when the runs were made.",
    ...listings.flatMap((listing) => [
      `### ${text(listing.path)}`,
      fence("typescript", listing.text),
    ]),
  ];
}
