// Tells a sound port of the process back end from a broken one. It masks, wakes itself, allocates for a
// moment, and sleeps. If another of Bun's threads has swallowed the wake-up, the sleep runs its full time.
import { messageOf } from "./check.ts";
import { createMemory } from "./process-backend.ts";
import { signalSleeper } from "./signals.ts";

const ROUNDS = 2000;
const PATIENCE_MS = 2000;

function probe(): void {
  const memory = createMemory(1);
  const sleeper = signalSleeper(memory.board[0]);
  for (let round = 1; round <= ROUNDS; round++) {
    sleeper.mask();
    memory.wake(0);
    // This keeps the JIT's and the collector's threads busy.
    JSON.parse(JSON.stringify(Array.from({ length: 200 }, (_, n) => ({ n }))));
    if (round % 100 === 0) Bun.gc(round % 200 === 0);
    const start = performance.now();
    sleeper.suspend(PATIENCE_MS);
    if (performance.now() - start >= PATIENCE_MS - 1) throw new Error(`wake-up ${round} was lost`);
    sleeper.unmask();
  }
  // An unmasked wake-up must be gone, or the deliberate breaks would not show.
  memory.wake(0);
  const start = performance.now();
  while (performance.now() - start < 10) sleeper.suspend(0);
  sleeper.suspend(20);
  if (performance.now() - start < 25) throw new Error("a sleep ended early");
}

try {
  probe();
} catch (error) {
  console.log(messageOf(error));
  process.exitCode = 1;
}
