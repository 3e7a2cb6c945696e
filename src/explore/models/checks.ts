// What must hold at the end of a model, found out through the operations alone.
import { plural } from "../../base/text.ts";
import { call, type Harness, type Plan, showValue } from "../sim/model.ts";
import type { FifoOperations, SemOperations } from "../sim/subject.ts";

type Checks = Omit<Plan, "processors">;

/** `permits` were given in all, and what the processors return is how many they kept. */
export function permitsLeft(s: SemOperations, { features }: Harness, permits: number): Checks {
  if (!features.has("try")) return {};
  const sum = (values: readonly unknown[]): number => values.filter(Boolean).length;
  return {
    afterwards: Array(permits + 1).fill(call(s.try)),
    checkEnd(returned): string | undefined {
      const [kept, left] = [sum(returned.slice(0, -1).flat()), sum(returned[returned.length - 1])];
      if (kept + left === permits) return undefined;
      if (kept > permits)
        return `${plural(kept, "try", "tries")} succeed on ${plural(permits, "permit")}.`;
      return `At the end ${s.try.name} gets ${plural(left, "permit")}, not ${permits - kept}.`;
    },
  };
}

/**
 * Each word of `sent` is read exactly once, and each reader sees each writer's in order. Afterwards
 * the FIFO still has all its room, and no stale word.
 */
export function delivery(fifo: FifoOperations, sent: readonly (readonly bigint[])[]): Checks {
  const fresh = Array.from({ length: fifo.holds }, (_, n) => BigInt(90 + n));
  const streams = [...sent, fresh];
  return {
    afterwards: [
      ...fresh.map((word) => call(fifo.write, word)),
      ...fresh.map(() => call(fifo.read)),
    ],
    check(returned): string | undefined {
      const seen = new Set<unknown>();
      for (const [procnum, values] of returned.entries()) {
        const words = values.flat() as bigint[];
        for (const [position, word] of words.entries()) {
          const stream = streams.find((candidate) => candidate.includes(word));
          if (!stream) return `P${procnum} reads ${showValue(word)}, which nobody wrote.`;
          if (seen.has(word)) return `Word ${showValue(word)} is read twice.`;
          seen.add(word);
          const later = stream.slice(stream.indexOf(word) + 1);
          const early = words.slice(0, position).find((other) => later.includes(other));
          if (early !== undefined)
            return `P${procnum} reads ${showValue(early)} before ${showValue(word)}.`;
        }
      }
    },
    checkEnd(returned): string | undefined {
      const lost = streams.flat().find((word) => !returned.flat(2).includes(word));
      return lost === undefined ? undefined : `Word ${showValue(lost)} is never read.`;
    },
  };
}
