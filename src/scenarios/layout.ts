import type { Region } from "../api.d.ts";
import { N_PROC } from "../machine/machine.ts";
import { ALIGNMENT } from "../machine/region.ts";
import { type Fifo, fifoAt, fifoBytes } from "../sync/fifo.ts";
import { SEM_BYTES, type Sem, semAt } from "../sync/sem.ts";
import { SPINLOCK_BYTES, spinlockAt } from "../sync/spinlock.ts";
import type { Spinlock } from "../sync/tas.ts";

/** Enough for the status rows and for any program's small structs. */
export const BASE_BYTES = 64 * 1024;

/** In a status row, after the progress count. */
export const RETURNED = 1;

/** Places structs one after another, and remembers their names for the watchdog. */
export class Layout {
  readonly sems = new Map<string, Sem>();
  readonly locks = new Map<string, Spinlock>();
  /** A row for each processor. */
  readonly status: readonly Int32Array[];
  private used = 0;

  constructor(private readonly region: Region) {
    this.status = Array.from({ length: N_PROC }, () => this.ints(2));
  }

  ints(length: number): Int32Array {
    return new Int32Array(this.region.buffer, this.claim(length * 4), length);
  }

  lock(name: string): Spinlock {
    const lock = spinlockAt(this.region, this.claim(SPINLOCK_BYTES));
    this.locks.set(name, lock);
    return lock;
  }

  sem(name: string): Sem {
    return this.named(name, semAt(this.region, this.claim(SEM_BYTES)));
  }

  fifo(name: string, capacity: number): Fifo {
    const fifo = fifoAt(this.region, this.claim(fifoBytes(capacity)));
    for (const [member, value] of Object.entries(fifo)) {
      if (value.kind === "semaphore") this.named(`${name}.${member}`, value);
    }
    return fifo;
  }

  private named(name: string, sem: Sem): Sem {
    this.sems.set(name, sem);
    return sem;
  }

  private claim(bytes: number): number {
    const offset = this.used;
    this.used += Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    return offset;
  }
}
