// A copy of the project in which src/sync/ has been changed, as a student's would be.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { root, scratchFolder } from "./commands.ts";

const PARTS = "src scripts tests docs README.md package.json bun.lock bunfig.toml tsconfig.json";

/** The files of one of tests/rewrites/designs/, by name. */
export function design(name) {
  const folder = join(root, "tests/rewrites/designs", name);
  return Object.fromEntries(
    readdirSync(folder).map((file) => [file, readFileSync(join(folder, file), "utf8")]),
  );
}

/** `files` go into src/sync/, by name. */
export function projectWith(files) {
  const scratch = scratchFolder();
  const { path } = scratch;
  for (const part of PARTS.split(" "))
    cpSync(join(root, part), join(path, part), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(path, "node_modules"), "junction");

  function write(name, text) {
    const file = join(path, "src/sync", name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
  for (const [name, text] of Object.entries(files)) write(name, text);

  const bun = (line, env = {}) =>
    execa(process.execPath, line.split(" "), {
      cwd: path,
      reject: false,
      env: { SLOW_TESTS: "", ALL_TESTS: "", FORCE_COLOR: undefined, ...env },
    });
  return { ...scratch, write, bun };
}
