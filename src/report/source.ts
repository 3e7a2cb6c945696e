import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dir, "../..");

/** Files by their path, with forward slashes. */
export type Files = Record<string, string | Uint8Array>;

const FOLDERS = ["src", "scripts", "tests", "docs"];
const SETTINGS = [
  "README.md",
  "package.json",
  "bun.lock",
  "bunfig.toml",
  "tsconfig.json",
  "biome.json",
  ".gitignore",
];

const LISTED = [
  "src/sync/tas.ts",
  "src/sync/spinlock.ts",
  "src/sync/sem.ts",
  "src/sync/fifo.ts",
  "src/scenarios/fifo-test.ts",
  "src/scenarios/checker.ts",
  "src/machine/signals.ts",
];

/** The project as it is now. */
export function readSource(): Files {
  const inFolders = FOLDERS.filter((folder) => existsSync(join(ROOT, folder))).flatMap((folder) => {
    const found = [...new Bun.Glob("**").scanSync(join(ROOT, folder))];
    return found.map((path) => `${folder}/${path.replaceAll("\\", "/")}`);
  });
  const paths = [...SETTINGS.filter((path) => existsSync(join(ROOT, path))), ...inFolders.sort()];
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(ROOT, path))]));
}

/** The files that a report prints. */
export function listingsOf(source: Files): { path: string; text: string }[] {
  return LISTED.map((path) => ({
    path,
    text: String(source[path] ?? "").replaceAll("\r\n", "\n"),
  }));
}
