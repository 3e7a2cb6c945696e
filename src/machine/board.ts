import { N_PROC } from "./machine.ts";

// The machine's own shared memory, kept apart from the caller's. One 128-byte row per processor:
//
//   0  PID        processes: whom to signal; 0 until its handler is in place, and after it ends
//   1  PENDING    workers: 1 while a wake-up is undelivered
//   2  ASLEEP_ON  1 + the offset of the struct it sleeps on; 0 while awake
//   3  SPUN_ON    the offset of the struct it last yielded on
//   4  SPINS      how often it has yielded
//   5  STARTED    1 once it stands at the starting line
export const PID = 0;
export const PENDING = 1;
export const ASLEEP_ON = 2;
export const SPUN_ON = 3;
export const SPINS = 4;
export const STARTED = 5;

const ROW_BYTES = 128;
export const BOARD_BYTES = N_PROC * ROW_BYTES;

/** The rows, by processor number. */
export type Board = readonly Int32Array[];

export function boardIn(buffer: ArrayBufferLike): Board {
  return Array.from({ length: N_PROC }, (_, n) => new Int32Array(buffer, n * ROW_BYTES, 6));
}
