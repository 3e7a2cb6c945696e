// What the processors do in primitives.test.ts. The answer runs only here, where it can be stopped.
import "../../src/scenarios/quiet-processor.ts";
import "../../src/index.ts";
import * as answer from "../../src/answer/operations.ts";
import { yieldToOthers } from "../../src/machine/backoff.ts";
import { asleepOn, myProcnum } from "../../src/machine/processor.ts";
import { machineOf } from "../../src/machine/region.ts";

const AT = 128;

function until(condition) {
  while (!condition()) yieldToOthers();
}

/** P0 initialises, and the others wait for that. */
function shared(region, at, init) {
  const [struct, isReady] = [at(region, AT), new Int32Array(region.buffer, 0, 1)];
  if (myProcnum() === 0) {
    init(struct);
    Atomics.store(isReady, 0, 1);
  }
  until(() => Atomics.load(isReady, 0));
  return struct;
}

const semOf = (region, count) => shared(region, answer.semAt, (s) => answer.semInit(s, count));
const fifoIn = (region) => shared(region, answer.fifoAt, (f) => answer.fifoInit(f));

const TASKS = {
  tas(region) {
    const lock = answer.spinlockAt(region, AT);
    const results = [answer.tas(lock), answer.tas(lock)];
    answer.spinUnlock(lock);
    return [...results, answer.tas(lock)];
  },

  tries(region) {
    const s = semOf(region, 2);
    const results = [answer.semTry(s), answer.semTry(s), answer.semTry(s)];
    answer.semInc(s);
    answer.semInc(s);
    answer.semWait(s);
    return [...results, answer.semTry(s), answer.semTry(s)];
  },

  /** P0 posts once when all the others sleep, and returns whom that signalled. */
  wakesAll(region, { sleepers }) {
    const s = semOf(region, 0);
    if (myProcnum() > 0) return void answer.semWait(s);
    for (let n = 1; n <= sleepers; n++) until(() => asleepOn(n) >= 0);
    const [machine, woken] = [machineOf(region), new Set()];
    const wake = machine.wake.bind(machine);
    machine.wake = (n) => woken.add(n) && wake(n);
    answer.semInc(s);
    const byFirst = [...woken].sort();
    for (let n = 1; n < sleepers; n++) answer.semInc(s);
    return byFirst;
  },

  /** P1 writes one word too many. P0 returns how many were in when P1 fell asleep, less the capacity. */
  overfills(region) {
    const [f, written] = [fifoIn(region), new Int32Array(region.buffer, 4, 1)];
    const wordOf = (n) => 2n ** 64n - 1n - BigInt(n);
    if (myProcnum() === 1) {
      for (let n = 0; n <= answer.MYFIFO_BUFSIZ; n++, Atomics.add(written, 0, 1))
        answer.fifoWr(f, wordOf(n));
      return;
    }
    until(() => asleepOn(1) >= 0 || Atomics.load(written, 0) > answer.MYFIFO_BUFSIZ);
    const excess = Atomics.load(written, 0) - answer.MYFIFO_BUFSIZ;
    let wrong = 0;
    for (let n = 0; n <= answer.MYFIFO_BUFSIZ; n++) if (answer.fifoRd(f) !== wordOf(n)) wrong++;
    return { excess, wrong };
  },

  readsEmpty(region) {
    const f = fifoIn(region);
    if (myProcnum() === 1) return `${answer.fifoRd(f)}`;
    until(() => asleepOn(1) >= 0);
    answer.fifoWr(f, 7n);
  },
};

export default (region, { name, ...args }) => TASKS[name](region, args);
