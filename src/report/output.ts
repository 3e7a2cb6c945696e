import {
  accessSync,
  constants,
  mkdirSync,
  mkdtempSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { UsageError } from "../base/usage-error.ts";
import { messageOf } from "../machine/check.ts";

/** Files by their path, with forward slashes. */
export type Files = Record<string, string | Uint8Array>;

/** Throws a `UsageError` unless all of `names` can be written under `folder`. */
export function checkWritable(folder: string, names: readonly string[]): void {
  try {
    for (const path of names.map((name) => join(folder, name))) {
      mkdirSync(dirname(path), { recursive: true });
      accessSync(dirname(path), constants.W_OK);
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory())
        throw new Error(`${path} is a folder`);
    }
    writeTogether(folder, {});
  } catch (error) {
    throw new UsageError(`cannot write to ${folder}: ${messageOf(error)}`);
  }
}

/** Writes all the files aside and only then moves them in, so that a full disk spoils none. */
export function writeTogether(folder: string, files: Files): void {
  const aside = mkdtempSync(join(folder, ".semlab-"));
  // With a listener, these signals wait until this function is through.
  const defer = (): void => {};
  process.on("SIGINT", defer).on("SIGTERM", defer);
  try {
    const names = Object.keys(files);
    for (const [n, name] of names.entries()) writeFileSync(join(aside, `${n}`), files[name]);
    for (const [n, name] of names.entries()) renameSync(join(aside, `${n}`), join(folder, name));
  } finally {
    rmSync(aside, { recursive: true, force: true });
    process.off("SIGINT", defer).off("SIGTERM", defer);
  }
}
