// A semaphore's count, kept in two parts for speed. V posts its permits in one cache line. P draws
// on a stock in another, and moves the posted permits over when the stock runs out. A producer and
// a consumer so share a line once for a whole run of permits, and not once for each.
//
// Invariants:
//   1. The count is `posted` + `stock`.
//   2. `posted` changes under `lock`, which is the semaphore's, and `stock` under `stockLock`.
//   3. `stock` grows only under both, taken in that order. So the count cannot rise, and no permit
//      is between the two parts, while someone else holds `lock`.
import type { Region } from "../api.d.ts";
import { SPINLOCK_BYTES, spinLock, spinlockAt, spinUnlock } from "./spinlock.ts";
import type { Spinlock } from "./tas.ts";

export const MAX = 2 ** 31 - 1;
const MAX_STOCK = 2 ** 29; // so that V need not look at the stock until the count is huge

export interface Count {
  readonly lock: Spinlock;
  readonly posted: Int32Array;
  readonly stockLock: Spinlock;
  readonly stock: Int32Array;
}

export function set({ posted, stockLock, stock }: Count, value: number): void {
  posted[0] = value;
  stock[0] = 0;
  spinUnlock(stockLock);
}

/** To one who holds `lock`, a 0 is exact and stays so. */
export function read({ posted, stock }: Count): number {
  return stock[0] + posted[0];
}

/** The caller holds `lock`. False if the count would overflow. */
export function add({ posted, stock }: Count, permits: number): boolean {
  const sum = posted[0] + permits;
  if (sum > MAX - MAX_STOCK && sum + stock[0] > MAX) return false;
  posted[0] = sum;
  return true;
}

/** Takes as many permits as there are, up to `most`, and returns how many. It does its own locking. */
export function take(count: Count, most: number): number {
  const { lock, posted, stock } = count;
  let taken = 0;
  for (;;) {
    // A look without a lock is only a hint, but it spares a mutex ever touching `stockLock`.
    if (stock[0] > 0) taken += takeFromStock(count, most - taken);
    if (taken === most) return taken;
    spinLock(lock);
    if (stock[0] === 0) break;
    spinUnlock(lock); // another P has restocked
  }
  const there = posted[0];
  const direct = Math.min(there, most - taken);
  const spare = Math.min(there - direct, MAX_STOCK);
  posted[0] = there - direct - spare;
  if (spare > 0) restock(count, spare);
  spinUnlock(lock);
  return taken + direct;
}

function takeFromStock({ stockLock, stock }: Count, most: number): number {
  spinLock(stockLock);
  const there = stock[0];
  const taken = Math.min(there, most);
  stock[0] = there - taken;
  spinUnlock(stockLock);
  return taken;
}

/** The caller holds `lock`, and has found the stock empty. */
function restock({ stockLock, stock }: Count, permits: number): void {
  spinLock(stockLock);
  stock[0] = permits;
  spinUnlock(stockLock);
}

/** @deprecated `semAt` lays the count out. This is for a sem.ts that was copied from release 0.1. */
export function beside(region: Region, lock: Spinlock): Count {
  const [{ machine }, at] = [lock, lock.cell.byteOffset];
  const [posted, stock] = [at + 20, at + SPINLOCK_BYTES + 4].map((cell) => machine.int32(cell, 1));
  return { lock, posted, stockLock: spinlockAt(region, at + SPINLOCK_BYTES), stock };
}
