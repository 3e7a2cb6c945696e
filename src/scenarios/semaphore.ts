// Problem 2. First producers and consumers pass `capacity` permits back and forth. Then everyone
// competes for `capacity` seats. Atomic tallies, which owe nothing to the semaphores, keep watch.

import { type Sem, semInc, semInit, semTry, semWait } from "../answer/operations.ts";
import { figure, plural } from "../base/text.ts";
import { yieldToOthers } from "../machine/backoff.ts";
import { corruption } from "./checker.ts";
import { aimAtSleep, rationed } from "./delays.ts";
import type { ProgramType } from "./program.ts";
import { CHORES, PROGRESS } from "./watchdog.ts";

const [UNCONSUMED, OVERDRAWN, HOLDERS, MOST_HOLDERS, TRIES, REFUSED, ARRIVED, LEFT] =
  Array(8).keys();

export const semaphore: ProgramType = {
  bytes: () => 0,

  build(arena, { procs, items, capacity }) {
    const initial = Object.entries({ free: capacity, ready: 0, door: 0, seats: capacity });
    const sems = initial.map(([name]) => arena.sem(name));
    const [free, ready, door, seats] = sems;
    const tally = arena.ints(LEFT + 1);
    const finalCounts = arena.ints(sems.length);
    const producers = Math.floor(procs / 2);
    const consumers = procs - producers;
    const passed = producers * items;
    const total = 2 * passed + procs * items;
    let [tries, refused] = [0, 0];

    /** Every fourth P begins with semTry. */
    function acquire(s: Sem, i: number): void {
      if (i % 4 === 3) {
        tries++;
        if (semTry(s) === 1) return;
        refused++;
      }
      semWait(s);
    }

    function produce(status: Int32Array): void {
      const holdBack = aimAtSleep(ready, producers);
      for (let i = 0; i < items; i++, status[PROGRESS]++) {
        acquire(free, i);
        Atomics.add(tally, UNCONSUMED, 1);
        holdBack();
        semInc(ready);
      }
    }

    function consume(consumer: number, status: Int32Array): void {
      const share = Math.ceil((passed - consumer) / consumers);
      for (let i = 0; i < share; i++, status[PROGRESS]++) {
        acquire(ready, i);
        if (Atomics.sub(tally, UNCONSUMED, 1) < 1) Atomics.add(tally, OVERDRAWN, 1);
        semInc(free);
      }
    }

    function compete(status: Int32Array): void {
      // The last to arrive lets everyone in.
      if (Atomics.add(tally, ARRIVED, 1) === procs - 1)
        for (let n = 0; n < procs; n++) semInc(door);
      semWait(door);
      const mayYield = rationed(procs);
      for (let i = 0; i < items; i++, status[PROGRESS]++) {
        acquire(seats, i);
        raise(tally, MOST_HOLDERS, Atomics.add(tally, HOLDERS, 1) + 1);
        mayYield(yieldToOthers); // while seated, so that the seats fill even on one core
        Atomics.sub(tally, HOLDERS, 1);
        semInc(seats);
      }
    }

    /** The last to leave finds out each count by taking it. */
    function drain(status: Int32Array): void {
      sems.forEach((s, n) => {
        for (; finalCounts[n] < capacity + total && semTry(s) === 1; status[CHORES]++)
          finalCounts[n]++;
      });
    }

    function findings(finished: boolean): string[] {
      const found: string[] = [];
      if (tally[OVERDRAWN] > 0) found.push("a consumer got a permit that no producer had posted");
      if (tally[MOST_HOLDERS] > capacity) {
        found.push(`${tally[MOST_HOLDERS]} processors held ${plural(capacity, "permit")} at once`);
      }
      for (const [n, [name, count]] of finished ? initial.entries() : []) {
        if (finalCounts[n] !== count)
          found.push(`${name} ended at ${finalCounts[n]}, not ${count}`);
      }
      return found;
    }

    return {
      intro: () =>
        `${plural(producers, "producer")}, ${plural(consumers, "consumer")}, ${plural(capacity, "permit")}, ${plural(items, "round")} each`,
      total,
      unit: "rounds",
      role: (procnum) => (procnum < producers ? "producer" : "consumer"),

      init(): void {
        for (const [n, [, count]] of initial.entries()) semInit(sems[n], count);
      },

      run(procnum, status): void {
        if (procnum < producers) produce(status);
        else consume(procnum - producers, status);
        compete(status);
        Atomics.add(tally, TRIES, tries);
        Atomics.add(tally, REFUSED, refused);
        if (Atomics.add(tally, LEFT, 1) === procs - 1) drain(status);
      },

      failure: (finished) => corruption(findings(finished)),

      summary: (done) => ({
        figures: {
          counted: done,
          mostHolders: tally[MOST_HOLDERS],
          tries: tally[TRIES],
          triesRefused: tally[REFUSED],
        },
        lines:
          tally[MOST_HOLDERS] === 0
            ? []
            : [
                `${plural(done, "round")} of P and V, at most ${plural(tally[MOST_HOLDERS], "holder")} of ${plural(capacity, "permit")}`,
                `semTry refused ${figure(tally[REFUSED])} of ${figure(tally[TRIES])} calls`,
              ],
      }),
    };
  },
};

function raise(cells: Int32Array, index: number, value: number): void {
  for (let seen = cells[index]; seen < value; ) {
    seen = Atomics.compareExchange(cells, index, seen, value);
  }
}
