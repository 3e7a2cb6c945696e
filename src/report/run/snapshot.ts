// A report is about one state of the source. That is read once, and every run uses a copy of it, so an
// edit that is made meanwhile cannot reach some runs and miss the listing.
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, posix } from "node:path";
import { importsOf, type SourceFile, type Sources } from "../../answer/files.ts";
import { ROOT } from "../../base/root.ts";
import { makeScratch } from "../../base/scratch.ts";

/** The commands whose logs a report shows. */
export const SHOWN_COMMANDS = ["scenario", "explore"];

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** All that these commands load, and the answer. */
export function filesFor(sources: Sources, commands: readonly string[]): SourceFile[] {
  const entries = [
    ...commands.map((name) => `scripts/${name}.ts`),
    ...sources.answer().map(({ path }) => path),
  ];
  return sources.reachedFrom(entries, () => true).sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** The start of a SHA-256 over the path and text of each file that is handed in. */
export function hashOf(sources: Sources): string {
  const hasher = new Bun.CryptoHasher("sha256");
  for (const { path, text } of filesFor(sources, SHOWN_COMMANDS))
    if (path !== "package.json") hasher.update(`${path}\0${text}\0`);
  return hasher.digest("hex").slice(0, 12);
}

/** The installed packages that these files import: each one's folder, by its name. */
export function packagesOf(files: readonly SourceFile[]): Map<string, string> {
  const specifiers = files
    .flatMap(importsOf)
    .filter((name) => !/^(\.|bun\b|semlab$)/.test(name) && !isBuiltin(name));
  const names = new Set(
    specifiers.map((name) => name.split("/", name.startsWith("@") ? 2 : 1).join("/")),
  );
  const packages = new Map<string, string>();
  for (const name of [...names].sort()) {
    for (
      let folder = ROOT, last = "";
      folder !== last && !packages.has(name);
      [last, folder] = [folder, dirname(folder)]
    )
      if (existsSync(join(folder, "node_modules", name)))
        packages.set(name, join(folder, "node_modules", name));
  }
  return packages;
}

/** The project's folder within a copy. It lies deeper if the answer imports from above the project. */
export function projectFolder(paths: readonly string[]): string {
  const above = Math.max(0, ...paths.map((path) => path.match(/\.\.\//g)?.length ?? 0));
  return Array(1 + above)
    .fill("semlab")
    .join("/");
}

/** A copy of the source in a temporary folder. */
export class Snapshot implements Disposable {
  readonly root: string;
  private readonly folder = makeScratch("report");

  constructor(sources: Sources) {
    for (const signal of SIGNALS) process.once(signal, this.onSignal);
    const files = filesFor(sources, [...SHOWN_COMMANDS, "bench"]);
    const project = projectFolder(files.map(({ path }) => path));
    const prepared = (path: string): string => {
      mkdirSync(dirname(join(this.folder, path)), { recursive: true });
      return join(this.folder, path);
    };
    this.root = join(this.folder, project);
    for (const { path, text } of files) writeFileSync(prepared(posix.join(project, path)), text);
    for (const [name, real] of packagesOf(files))
      symlinkSync(real, prepared(`node_modules/${name}`), "junction");
  }

  [Symbol.dispose](): void {
    for (const signal of SIGNALS) process.off(signal, this.onSignal);
    rmSync(this.folder, { recursive: true, force: true });
  }

  private readonly onSignal = (signal: NodeJS.Signals): void => {
    this[Symbol.dispose]();
    process.kill(process.pid, signal);
  };
}
