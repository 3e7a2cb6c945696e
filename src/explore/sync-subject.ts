// src/sync/ as the explorer's subject.
import { namesIn } from "../base/usage-error.ts";

import { type Field, fieldAt, fieldsOf, type Struct } from "../machine/layout.ts";
import { ALIGNMENT, attachRegion } from "../machine/region.ts";
import { fifoRdMany, fifoWrMany } from "../sync/extras/batch.ts";
import { semTimedWait } from "../sync/extras/timed.ts";
import { fifoAt, fifoBytes, fifoInit, fifoRd, fifoWr } from "../sync/fifo.ts";
import { SEM_BYTES, semAt, semInc, semInit, semTry, semWait } from "../sync/sem.ts";
import { SPINLOCK_BYTES, spinLock, spinlockAt, spinUnlock } from "../sync/spinlock.ts";
import { SYNC_FEATURES } from "./models/models.ts";
import type { SimMachine } from "./sim/sim-machine.ts";
import { MASKED, type Value } from "./sim/step.ts";
import { type Label, named, type Structs, type Subject } from "./sim/subject.ts";
import { type EditedFile, SyncLines } from "./sync-lines.ts";

const OPERATIONS = {
  lock: spinLock,
  unlock: spinUnlock,
  try: semTry,
  wait: semWait,
  inc: semInc,
  timedWait: semTimedWait,
  write: fifoWr,
  read: fifoRd,
  writeMany: fifoWrMany,
  readMany: fifoRdMany,
};

/** `edited` have been installed in place of their files. */
export function syncSubject(edited: readonly EditedFile[]): Subject {
  const lines = new SyncLines(edited);
  return {
    features: SYNC_FEATURES,
    longestCall: 1000,
    longestLoop: 0,
    structsOn: (machine) => structsOn(machine, lines),
  };
}

function structsOn(machine: SimMachine, lines: SyncLines): Structs {
  const region = attachRegion("workers", new ArrayBuffer(2 ** 16), machine);
  const fields: Field[] = [];
  let used = 0;

  function place<S extends Struct>(name: string, bytes: number, at: (offset: number) => S): S {
    const struct = at(used);
    used += Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    fields.push(...fieldsOf(struct, name));
    return struct;
  }

  return {
    lock(name) {
      const lock = place(name, SPINLOCK_BYTES, (offset) => spinlockAt(region, offset));
      return { lock: on(lock, spinLock), unlock: on(lock, spinUnlock) };
    },
    sem(name, count) {
      const s = place(name, SEM_BYTES, (offset) => semAt(region, offset));
      semInit(s, count);
      const timedWait = on(s, semTimedWait);
      return { try: on(s, semTry), wait: on(s, semWait), inc: on(s, semInc), timedWait };
    },
    cv() {
      throw new Error("src/sync/ has no condition variable");
    },
    fifo(holds) {
      const f = place("", fifoBytes(holds), (offset) => fifoAt(region, offset));
      fifoInit(f, holds);
      const batches = { writeMany: on(f, fifoWrMany), readMany: on(f, fifoRdMany) };
      return { holds, write: on(f, fifoWr), read: on(f, fifoRd), ...batches };
    },
    label: (address) => labelOf(fieldAt(fields, address), machine),
    operationOf: (name) =>
      namesIn(OPERATIONS).find((operation) => OPERATIONS[operation].name === name),
    home: (name) => lines.home(name),
    siteOf: (file, line) => ({ file, line }),
    textOf: (file) => lines.textOf(file),
    site: (error) => lines.site(error),
    frames: () => lines.frames(),
    isInside: (layer) => lines.isInside(layer),
    // A machine has no signal but the wake-up.
    signalState: () =>
      `wake-ups ${Number(machine.step("look", -1 - machine.procnum)) & MASKED ? "masked" : "unmasked"}`,
  };
}

function on<S, A extends unknown[], R>(
  struct: S,
  operation: (s: S, ...args: A) => R,
): (...args: A) => R {
  return named(operation.name, (...args: A) => operation(struct, ...args));
}

function labelOf(found: [Field, number] | undefined, machine: SimMachine): Label | undefined {
  if (!found) return undefined;
  const [{ name, view, kind }, index] = found;
  if (kind === "statistic") return { name, kind: "hidden" };
  if (kind !== "wait list")
    return view.length > 1
      ? { name: `${name}[${index}]`, kind, isElement: kind === "word" }
      : { name, kind };
  const show = (bits: Value): string => {
    const numbers = [...Array(32).keys()].filter((n) => Number(bits) & (1 << n));
    return `{${numbers.map((n) => `P${machine.processorWith(32 * index + n)}`).join(" ")}}`;
  };
  return { name: index > 0 ? `${name}[${index}]` : name, kind: "value", show };
}
