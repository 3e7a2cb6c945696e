// Problem 1: increments that are not atomic add up only if the spin lock works.
import { spinLock, spinUnlock } from "../answer/operations.ts";
import { figure, plural } from "../base/text.ts";
import type { ProgramType } from "./program.ts";
import { PROGRESS } from "./watchdog.ts";

export const counter: ProgramType = {
  bytes: () => 0,

  build(arena, { procs, items }) {
    const lock = arena.lock("lock");
    const cell = arena.ints(1);
    const total = procs * items;
    return {
      intro: () => `${plural(procs, "processor")}, ${plural(items, "increment")} each`,
      total,
      unit: "increments",
      role: () => "counter",
      init(): void {},

      run(_procnum, status): void {
        for (let i = 0; i < items; i++) {
          spinLock(lock);
          // Two accesses, and the JIT cannot merge them into one instruction as it may `cell[0]++`.
          Atomics.store(cell, 0, Atomics.load(cell, 0) + 1);
          spinUnlock(lock);
          status[PROGRESS]++;
        }
      },

      failure(finished) {
        if (!finished || cell[0] === total) return null;
        const headline = `${figure(total - cell[0])} of ${figure(total)} increments were lost`;
        return { symptom: "lost-updates", headline, details: [] };
      },

      summary: () => ({
        figures: { expected: total, counted: cell[0] },
        lines: [`counted ${figure(cell[0])}, expected ${figure(total)}`],
      }),
    };
  },
};
