import type { Spinlock } from "./tas.ts";

export function pause(lock: Spinlock, misses: number): void {
  if (misses < 4) Atomics.pause();
  else lock.machine.yieldCpu(lock.cell, misses);
}
