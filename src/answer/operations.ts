// All that semlab asks of src/sync/. The rest of the project reaches the answer through this file, so
// `tsc` fails here, and only here, if an export is missing or has the wrong type.
import type { Region, SemStats } from "../api.d.ts";
import * as fifo from "../sync/fifo.ts";
import * as sem from "../sync/sem.ts";
import * as spinlock from "../sync/spinlock.ts";
import * as testAndSet from "../sync/tas.ts";

export type Spinlock = ReturnType<typeof spinlock.spinlockAt>;
export type Sem = ReturnType<typeof sem.semAt>;
export type Fifo = ReturnType<typeof fifo.fifoAt>;

export const tas: (lock: Spinlock) => number = testAndSet.tas;

export const SPINLOCK_BYTES: number = spinlock.SPINLOCK_BYTES;
export const spinlockAt: (region: Region, offset: number) => Spinlock = spinlock.spinlockAt;
export const spinLock: (lock: Spinlock) => void = spinlock.spinLock;
export const spinUnlock: (lock: Spinlock) => void = spinlock.spinUnlock;

export const SEM_BYTES: number = sem.SEM_BYTES;
export const semAt: (region: Region, offset: number) => Sem = sem.semAt;
export const semInit: (s: Sem, count: number) => void = sem.semInit;
export const semTry: (s: Sem) => number = sem.semTry;
export const semWait: (s: Sem) => void = sem.semWait;
export const semInc: (s: Sem) => void = sem.semInc;
export const semStats: (s: Sem) => SemStats = sem.semStats;

// A FIFO of fixed size ignores `capacity`.
export const MYFIFO_BUFSIZ: number = fifo.MYFIFO_BUFSIZ;
export const fifoBytes: (capacity: number) => number = fifo.fifoBytes;
export const fifoAt: (region: Region, offset: number) => Fifo = fifo.fifoAt;
export const fifoInit: (f: Fifo, capacity: number) => void = fifo.fifoInit;
export const fifoWr: (f: Fifo, word: bigint) => void = fifo.fifoWr;
export const fifoRd: (f: Fifo) => bigint = fifo.fifoRd;
