// src/sync/ as the explorer's subject.
import { join, sep } from "node:path";
import { ROOT } from "../base/root.ts";
import { filesOf, PRIMITIVES } from "../faults/sources.ts";
import { type Field, fieldAt, fieldsOf, type Struct } from "../machine/layout.ts";
import { ALIGNMENT, attachRegion } from "../machine/region.ts";
import { fifoRdMany, fifoWrMany } from "../sync/batch.ts";
import { fifoAt, fifoBytes, fifoInit, fifoRd, fifoWr } from "../sync/fifo.ts";
import { SEM_BYTES, semAt, semInc, semInit, semTry, semWait } from "../sync/sem.ts";
import { SPINLOCK_BYTES, spinLock, spinlockAt, spinUnlock } from "../sync/spinlock.ts";
import { semTimedWait } from "../sync/timed.ts";
import { SYNC_FEATURES } from "./models/models.ts";
import type { SimMachine } from "./sim/sim-machine.ts";
import type { Value } from "./sim/step.ts";
import { type Label, named, type Site, type Structs, type Subject } from "./sim/subject.ts";

export const sync: Subject = { features: SYNC_FEATURES, longestCall: 1000, structsOn };

function structsOn(machine: SimMachine): Structs {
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
    site: (error) => siteIn(error instanceof Error ? error : deepError()),
    home,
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
  if (kind !== "wait list") return { name: view.length > 1 ? `${name}[${index}]` : name, kind };
  const show = (bits: Value): string => {
    const numbers = [...Array(32).keys()].filter((n) => Number(bits) & (1 << n));
    return `{${numbers.map((n) => `P${machine.processorWith(32 * index + n)}`).join(" ")}}`;
  };
  return { name: index > 0 ? `${name}[${index}]` : name, kind: "value", show };
}

function deepError(): Error {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 40;
  const error = new Error("where");
  Error.stackTraceLimit = limit;
  return error;
}

/** The innermost line of a primitive, where taking a lock is one line of whoever takes it. */
function siteIn({ stack = "" }: Error): Site | undefined {
  const sites = stack.split("\n").flatMap((frame) => {
    const [, path, line] =
      /^(.+\.ts):(\d+)/.exec(frame.split(join(ROOT, "src") + sep)[1] ?? "") ?? [];
    return path ? [{ file: `src/${path.replaceAll(sep, "/")}`, line: Number(line) }] : [];
  });
  const wanted = [/sync\/(?!tas\.|spinlock\.)/, /sync\//, /explore\/models?\./];
  return wanted.flatMap((pattern) => sites.filter(({ file }) => pattern.test(file)))[0];
}

function home(name: string): Site | undefined {
  for (const { path, text } of PRIMITIVES.flatMap(filesOf)) {
    const at = text.search(new RegExp(`(function|const) ${RegExp.escape(name)}\\b`));
    if (at >= 0) return { file: path, line: text.slice(0, at).split("\n").length };
  }
}
