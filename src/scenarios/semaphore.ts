// Problem 2. First producers and consumers pass `capacity` permits back and forth. Then everyone
// competes for `capacity` seats. Atomic tallies, which owe nothing to the semaphores, keep watch.
import { yieldToOthers } from "../machine/backoff.ts";
import { type Sem, semInc, semIncMany, semInit, semStats, semTry, semWait } from "../sync/sem.ts";
import { figure, plural } from "../text.ts";
import { aimAtSleep, rationed } from "./delays.ts";
import type { ProgramType } from "./program.ts";

const [UNCONSUMED, OVERDRAWN, HOLDERS, MOST_HOLDERS, TRIES, REFUSED, ARRIVED] = [
  0, 1, 2, 3, 4, 5, 6,
];

export const semaphore: ProgramType = {
  bytes: () => 0,

  build(layout, { procs, items, capacity }) {
    const [free, ready, door, seats] = ["free", "ready", "door", "seats"].map((n) => layout.sem(n));
    const tally = layout.ints(ARRIVED + 1);
    const producers = Math.floor(procs / 2);
    const consumers = procs - producers;
    const passed = producers * items;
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

    function produce(progress: Int32Array): void {
      const holdBack = aimAtSleep(ready, producers);
      for (let i = 0; i < items; i++, progress[0]++) {
        acquire(free, i);
        Atomics.add(tally, UNCONSUMED, 1);
        holdBack();
        semInc(ready);
      }
    }

    function consume(consumer: number, progress: Int32Array): void {
      const share = Math.ceil((passed - consumer) / consumers);
      for (let i = 0; i < share; i++, progress[0]++) {
        acquire(ready, i);
        if (Atomics.sub(tally, UNCONSUMED, 1) < 1) Atomics.add(tally, OVERDRAWN, 1);
        semInc(free);
      }
    }

    function compete(progress: Int32Array): void {
      // The last to arrive lets everyone in.
      if (Atomics.add(tally, ARRIVED, 1) === procs - 1) semIncMany(door, procs);
      semWait(door);
      const mayYield = rationed(procs);
      for (let i = 0; i < items; i++, progress[0]++) {
        acquire(seats, i);
        raise(tally, MOST_HOLDERS, Atomics.add(tally, HOLDERS, 1) + 1);
        mayYield(yieldToOthers); // while seated, so that the seats fill even on one core
        Atomics.sub(tally, HOLDERS, 1);
        semInc(seats);
      }
    }

    function findings(finished: boolean): string[] {
      const found: string[] = [];
      if (tally[OVERDRAWN] > 0) found.push("a consumer got a permit that no producer had posted");
      if (tally[MOST_HOLDERS] > capacity) {
        found.push(`${tally[MOST_HOLDERS]} processors held ${plural(capacity, "permit")} at once`);
      }
      for (const [name, s] of finished ? layout.sems : []) {
        const [count, expected] = [semStats(s).count, s === free || s === seats ? capacity : 0];
        if (count !== expected) found.push(`${name} ended at ${count}, not ${expected}`);
      }
      return found;
    }

    return {
      intro: `${plural(producers, "producer")}, ${plural(consumers, "consumer")}, ${plural(capacity, "permit")}, ${plural(items, "round")} each`,
      total: 2 * passed + procs * items,
      unit: "rounds",
      role: (procnum) => (procnum < producers ? "producer" : "consumer"),
      counts: () => true,

      init(): void {
        semInit(free, capacity);
        semInit(ready, 0);
        semInit(door, 0);
        semInit(seats, capacity);
      },

      run(procnum, progress): void {
        if (procnum < producers) produce(progress);
        else consume(procnum - producers, progress);
        compete(progress);
        Atomics.add(tally, TRIES, tries);
        Atomics.add(tally, REFUSED, refused);
      },

      failure(finished) {
        const [headline, ...details] = findings(finished);
        return headline ? { symptom: "corruption", headline, details } : null;
      },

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
