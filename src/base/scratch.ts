import { mkdtempSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { UsageError } from "./usage-error.ts";

/** A new temporary folder for a command, which must remove it. The path has no link in it. */
export function makeScratch(command: string): string {
  try {
    return realpathSync(mkdtempSync(join(tmpdir(), `semlab-${command}-`)));
  } catch (error) {
    throw new UsageError(
      `cannot make a temporary folder; set TMPDIR to one that can be written: ${(error as Error).message}`,
    );
  }
}
