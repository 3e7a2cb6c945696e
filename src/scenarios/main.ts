// The test program's main. The parent makes the shared region, initialises the structs in it, starts
// the children and waits for them. Each child does its part of the test.
import type { Region } from "../api.d.ts";
import { myProcnum } from "../machine/processor.ts";
import { createRegion } from "../machine/region.ts";
import { runBundled } from "../machine/run.ts";
import { Arena, BASE_BYTES } from "./arena.ts";
import type { Supervisor, Test } from "./program.ts";
import { PROGRAMS } from "./programs.ts";
import { RETURNED } from "./watchdog.ts";

export async function parent(test: Test, supervisor: Supervisor): Promise<number[]> {
  const { scenario, sizes, backend } = test;
  using region = createRegion(BASE_BYTES + PROGRAMS[scenario].bytes(sizes), { backend });
  const arena = new Arena(region); // places one struct after another
  const program = supervisor.limitTime(() => PROGRAMS[scenario].build(arena, sizes));
  supervisor.limitTime(program.init);

  // The watchdog stops the children if a word goes wrong, or if nobody makes progress.
  using watchdog = supervisor.watch(region, arena, program);
  const children = {
    count: sizes.procs,
    task: import.meta.path,
    args: test,
    signal: watchdog.signal,
  };
  return await runBundled<number>(region, children, supervisor.code);
}

/** Returns how many seconds it ran. */
export default function child(region: Region, { scenario, sizes }: Test): number {
  const start = performance.now();
  const arena = new Arena(region);
  const status = arena.status[myProcnum()];
  PROGRAMS[scenario].build(arena, sizes).run(myProcnum(), status);
  status[RETURNED] = 1;
  return (performance.now() - start) / 1000;
}
