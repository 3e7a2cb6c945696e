// A processor spends most of its start on finding and transpiling some 35 files. So the scenarios
// do that once, and hand each processor the result.
import type { BackendName } from "../api.d.ts";
import { BACKENDS } from "./region.ts";

export interface Bundling {
  readonly backend: BackendName;
  readonly task: string;
  /** Modules to load before the task. */
  readonly preload: readonly string[];
  /** Texts, by path, to use in place of files. */
  readonly edited: Record<string, string>;
  /** Processors from this number on have too little to do for the JIT's last tier to pay. */
  readonly firstBrief: number;
}

/** A whole processor, with the task in it. */
export async function bundle(bundling: Bundling): Promise<Blob> {
  const [output] = await build(bundling, "none");
  const code = await output.text();
  const all = `var ALL_FUNCTIONS = [${code.match(/(?<=^function )[\w$]+/gm) ?? ""}];`;
  return new Blob([code, all], { type: "text/javascript" });
}

/** From the lines of the bundle to those of its files. */
export async function sourceMapOf(bundling: Bundling): Promise<string | undefined> {
  const [output] = await build(bundling, "external");
  return output.sourcemap?.text();
}

async function build(
  { backend, task, preload, edited, firstBrief }: Bundling,
  sourcemap: "none" | "external",
): Promise<Bun.BuildArtifact[]> {
  const root = `${import.meta.dir}/bundled-main.ts`;
  const [taskPath, main] = [task, BACKENDS[backend].entry].map((path) => JSON.stringify(path));
  const first = preload.map((path) => `import ${JSON.stringify(path)};`).join("");
  const text = `${first} import task from ${taskPath}; import ${main};
    import { noFTL } from "bun:jsc";
    import { myProcnum, setBundledTask } from "./processor.ts";
    setBundledTask((...args) => {
      if (myProcnum() >= ${firstBrief}) for (const one of ALL_FUNCTIONS) noFTL(one);
      return task(...args);
    });`;
  const files = { ...edited, [root]: text };
  return (await Bun.build({ entrypoints: [root], files, target: "bun", sourcemap })).outputs;
}
