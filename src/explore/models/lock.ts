import { call, type Model } from "../sim/model.ts";

export const LOCK_MODELS: Record<string, Model> = {
  "spinlock-alone": {
    summary: "1 processor acquires the lock twice",
    uses: ["lock", "unlock"],
    checks: "lock-excludes",
    build(structs) {
      const { lock, unlock } = structs.lock("lock");
      return { processors: [[lock, unlock, lock, unlock].map((operation) => call(operation))] };
    },
  },
  spinlock: {
    summary: "3 processors add 1 to a counter under the lock",
    uses: ["lock", "unlock"],
    checks: "lock-excludes",
    build(structs, harness) {
      const { lock, unlock } = structs.lock("lock");
      const counter = harness.int("counter");
      const [enter, leave] = harness.section(1);
      const increment = (): void => void counter[0]++;
      const turn = [call(lock), enter, call(increment), leave, call(unlock)];
      return {
        processors: [turn, turn, turn],
        checkEnd: () =>
          counter[0] === 3 ? undefined : `The counter ends at ${counter[0]}, not 3.`,
      };
    },
  },
};
