import { expect, test } from "bun:test";
import {
  ASLEEP_ON,
  BOARD_BYTES,
  boardIn,
  SPINS,
  SPUN_ON,
  STARTED,
} from "../../src/machine/board.ts";
import { Arena, BASE_BYTES } from "../../src/scenarios/arena.ts";
import { waitedOn } from "../../src/scenarios/waited-on.ts";
import { TICK_MS, Watchdog } from "../../src/scenarios/watchdog.ts";
import { whoWaits } from "../../src/scenarios/who-waits.ts";
import { regionOn } from "../support/processors.ts";

/** Two pretend processors under a watchdog with a limit of 1 s. */
function watch(started = 1) {
  const arena = new Arena(regionOn("workers", BASE_BYTES));
  const board = boardIn(new ArrayBuffer(BOARD_BYTES)).slice(0, 2);
  for (const row of board) row[STARTED] = started;
  const watchdog = new Watchdog({ status: arena.status, board, timeout: 1 });
  const names = {
    work: "1,234 of 5,000 words",
    role: (n) => ["reader", "writer 1"][n],
    object: waitedOn.bind(null, arena.fields),
  };
  function tickFor(seconds, meanwhile = () => {}) {
    for (let ms = 0; ms < seconds * 1000; ms += TICK_MS) {
      meanwhile(ms);
      const stall = watchdog.tick();
      if (stall) return whoWaits(stall, names);
    }
  }
  return { arena, board, tickFor };
}

test("slow progress is no hang, however long it takes", () => {
  const { arena, board, tickFor } = watch();
  for (const row of board) row[ASLEEP_ON] = 1;
  expect(tickFor(100, (ms) => ms % 900 === 0 && arena.status[1][0]++)).toBeUndefined();
});

test("a hang says who waits on what", () => {
  const { arena, board, tickFor } = watch();
  board[0][ASLEEP_ON] = 1 + arena.used;
  arena.sem("fifo.words");
  board[1][SPUN_ON] = arena.used;
  arena.lock("lock");
  expect(tickFor(1.1, () => board[1][SPINS]++)).toEqual({
    symptom: "hang",
    headline: "no progress for 1.0 s after 1,234 of 5,000 words",
    details: [
      expect.stringMatching(
        /^P0 reader {4}asleep on fifo.words {2}count 0(, not on the wait list)?$/,
      ),
      "P1 writer 1  spinning on lock      value 0",
    ],
  });
});

test("a processor that may only lack a CPU gets longer, but not for ever", () => {
  const { tickFor } = watch();
  expect(tickFor(2.5)).toBeUndefined();
  expect(tickFor(1).details[0]).toContain("outside any wait");
});

test("a slow start is no hang, and no start is a harness error", () => {
  const { tickFor } = watch(0);
  expect(tickFor(60)).toBeUndefined();
  expect(() => tickFor(100)).toThrow("did not start");
});
