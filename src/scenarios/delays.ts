// Delays that make the semaphore test harder without making it slow.

import { type Sem, semStats } from "../answer/operations.ts";
import { yieldToOthers } from "../machine/backoff.ts";

/**
 * The races of sleeping lie in the instant when a waiter gives up and goes to sleep. The function
 * returned delays a V, a little less after it has let someone sleep and a little more otherwise,
 * so that it homes in on that instant whatever the machine's speed.
 */
export function aimAtSleep(s: Sem, producers: number): () => void {
  const mayDelay = rationed(producers);
  let milliseconds = 0.02;
  const delay = (): void => {
    const { sleeps } = semStats(s);
    for (const end = performance.now() + milliseconds; performance.now() < end; ) yieldToOthers();
    milliseconds = Math.min(milliseconds * (semStats(s).sleeps === sleeps ? 1.03 : 0.97), 2);
  };
  return () => mayDelay(delay);
}

/** The function returned runs an action so seldom that all `sharers` spend half the time on it. */
export function rationed(sharers: number): (action: () => void) => void {
  let next = 0;
  return (action) => {
    const start = performance.now();
    if (start < next) return;
    action();
    next = start + 2 * sharers * (performance.now() - start) + 0.02;
  };
}
