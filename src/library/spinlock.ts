// The package's spin lock.
import * as answer from "../answer/operations.ts";
import type { Region } from "../api.d.ts";
import { aligned } from "../machine/region.ts";
import { checkPlace, type Handle } from "./handle.ts";

export type Spinlock = Handle<"spinlock", answer.Spinlock>;

export const SPINLOCK_BYTES: number = aligned(answer.SPINLOCK_BYTES);

export function spinlockAt(region: Region, offset = 0): Spinlock {
  const machine = checkPlace("a spin lock", region, offset, SPINLOCK_BYTES);
  return { kind: "spinlock", machine, struct: answer.spinlockAt(region, offset) };
}

export function tas(lock: Spinlock): 0 | 1 {
  return answer.tas(lock.struct) ? 1 : 0;
}

export function spinLock(lock: Spinlock): void {
  answer.spinLock(lock.struct);
}

export function spinUnlock(lock: Spinlock): void {
  answer.spinUnlock(lock.struct);
}
