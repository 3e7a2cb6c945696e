import { figure } from "../../base/text.ts";
import { Inconclusive } from "../result.ts";

/** For one hand-in, be it a folder or an archive. */
export const LIMITS = {
  entries: 5000,
  sources: 200,
  fileBytes: 1_000_000,
  bytes: 10_000_000,
  archiveBytes: 100_000_000,
};

export function within(amount: number, limit: number, what: string): void {
  if (amount <= limit) return;
  throw new Inconclusive(
    "limit",
    `There are over ${figure(limit)} ${what}, which is the limit. Name a folder with just one solution.`,
  );
}
