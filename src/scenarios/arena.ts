import {
  type Fifo,
  fifoAt,
  fifoBytes,
  SEM_BYTES,
  type Sem,
  SPINLOCK_BYTES,
  type Spinlock,
  semAt,
  spinlockAt,
} from "../answer/operations.ts";
import type { Region } from "../api.d.ts";
import { type Field, fieldsOf, type Struct } from "../machine/layout.ts";
import { N_PROC } from "../machine/machine.ts";
import { aligned } from "../machine/region.ts";
import { STATUS_CELLS } from "./watchdog.ts";

/** Enough for the status rows and for any program's small structs. */
export const BASE_BYTES = 64 * 1024 + 8 * aligned(SPINLOCK_BYTES + SEM_BYTES);

/** Places structs one after another in a region, and remembers their fields for a hang report. */
export class Arena {
  readonly fields: Field[] = [];
  /** A row for each processor. */
  readonly status: readonly Int32Array[];
  /** Where the next struct will begin. */
  used = 0;

  constructor(private readonly region: Region) {
    this.status = Array.from({ length: N_PROC }, () => this.ints(STATUS_CELLS));
  }

  ints(length: number): Int32Array {
    return new Int32Array(this.region.buffer, this.claim(length * 4), length);
  }

  lock(name: string): Spinlock {
    return this.named(name, spinlockAt(this.region, this.claim(SPINLOCK_BYTES)));
  }

  sem(name: string): Sem {
    return this.named(name, semAt(this.region, this.claim(SEM_BYTES)));
  }

  fifo(name: string, capacity: number): Fifo {
    return this.named(name, fifoAt(this.region, this.claim(fifoBytes(capacity))));
  }

  /** Every semaphore, those inside other structs too. */
  get sems(): Sem[] {
    return [...new Set(this.fields.flatMap(({ semaphore }) => semaphore?.struct ?? []))] as Sem[];
  }

  private named<S>(name: string, struct: S): S {
    this.fields.push(...fieldsOf(struct as Struct, name));
    return struct;
  }

  private claim(bytes: number): number {
    const offset = this.used;
    this.used += aligned(bytes);
    return offset;
  }
}
