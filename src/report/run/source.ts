import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type SourceFile, Sources } from "../../answer/files.ts";
import type { BackendName } from "../../api.d.ts";
import { ROOT } from "../../base/root.ts";
import type { Files } from "../output.ts";

const FOLDERS = ["src", "scripts", "tests", "docs"];
const SETTINGS = [
  "README.md",
  "package.json",
  "bun.lock",
  "bunfig.toml",
  "tsconfig.json",
  "biome.json",
  ".gitignore",
  ".gitattributes",
];

const TEST_PROGRAM = ["src/scenarios/writers-and-readers.ts", "src/scenarios/checker.ts"];
const SIGNALS = "src/machine/signals.ts";

/** The project as it is now. */
export function readSource(): Files {
  const inFolders = FOLDERS.filter((folder) => existsSync(join(ROOT, folder))).flatMap((folder) => {
    const found = [...new Bun.Glob("**").scanSync(join(ROOT, folder))];
    return found.map((path) => `${folder}/${path.replaceAll("\\", "/")}`);
  });
  const paths = [...SETTINGS.filter((path) => existsSync(join(ROOT, path))), ...inFolders.sort()];
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(ROOT, path))]));
}

/** The files that a report prints: those that the primitives now consist of, and the test's. */
export function readListings(backends: readonly BackendName[]): SourceFile[] {
  const others = backends.includes("processes") ? [...TEST_PROGRAM, SIGNALS] : TEST_PROGRAM;
  const sources = new Sources();
  return [...sources.answer(), ...others.flatMap((path) => sources.file(path) ?? [])];
}
