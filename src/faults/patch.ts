import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Edit, FAULTS, type Fault, type FaultName } from "./faults.ts";

/** The break with its yield (stress runs), the yield alone (control), the break alone (explorer). */
export type Parts = "both" | "yield" | "break";

export interface Breakage {
  readonly fault: FaultName;
  readonly parts: Parts;
}

export interface Patched {
  readonly path: string;
  readonly before: string;
  readonly after: string;
}

/** Patches the file as this thread loads it. Must run before anything imports `src/sync/`. */
export default function installPatch(breakage: Breakage): void {
  const { path, after } = patch(breakage);
  Bun.plugin({
    name: breakage.fault,
    setup(build): void {
      const filter = new RegExp(`^${RegExp.escape(path)}$`);
      build.onLoad({ filter }, () => ({ contents: after, loader: "ts" }));
    },
  });
}

export function patch({ fault, parts }: Breakage): Patched {
  const { file, edits, widen }: Fault = FAULTS[fault];
  const path = fileURLToPath(new URL(`../sync/${file}`, import.meta.url));
  const before = readFileSync(path, "utf8").replaceAll("\r\n", "\n");
  const chosen = [...(parts === "yield" ? [] : edits)];
  if (widen && parts !== "break") chosen.unshift(widen);
  const where = `fault ${fault} does not fit src/sync/${file}`;
  return { path, before, after: applyEdits(before, chosen, where) };
}

export function applyEdits(source: string, edits: readonly Edit[], where: string): string {
  return edits.reduce((text, [find, replace]) => {
    const pieces = text.split(find);
    if (pieces.length === 2) return pieces.join(replace);
    const found = pieces.length - 1;
    throw new Error(`${where}: ${JSON.stringify(find.trim())} must occur once; found ${found}`);
  }, source);
}
