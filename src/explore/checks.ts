import type { Fifo } from "../sync/fifo.ts";
import { type Sem, semStats } from "../sync/sem.ts";
import type { Plan } from "./kit.ts";

export function countIs(s: Sem, expected: number, name = "the semaphore"): string | undefined {
  const { count } = semStats(s);
  return count === expected ? undefined : `The count of ${name} ends at ${count}, not ${expected}.`;
}

/** Each word of `sent` is read exactly once, and each reader sees each writer's in order. */
export function delivery(f: Fifo, capacity: number, sent: bigint[][]): Omit<Plan, "processors"> {
  return {
    check(returned): string | undefined {
      const seen = new Set<unknown>();
      for (const [procnum, values] of returned.entries()) {
        const words = values.flat() as bigint[];
        for (const [position, word] of words.entries()) {
          const stream = sent.find((candidate) => candidate.includes(word));
          if (!stream) return `P${procnum} reads ${word}, which nobody wrote.`;
          if (seen.has(word)) return `Word ${word} is read twice.`;
          seen.add(word);
          const later = stream.slice(stream.indexOf(word) + 1);
          const early = words.slice(0, position).find((other) => later.includes(other));
          if (early !== undefined) return `P${procnum} reads ${early} before ${word}.`;
        }
      }
    },
    checkEnd(returned): string | undefined {
      const lost = sent.flat().find((word) => !returned.flat(2).includes(word));
      if (lost !== undefined) return `Word ${lost} is never read.`;
      const mutexes = countIs(f.writing, 1, "writing") ?? countIs(f.reading, 1, "reading");
      return countIs(f.words, 0, "words") ?? countIs(f.room, capacity, "room") ?? mutexes;
    },
  };
}
