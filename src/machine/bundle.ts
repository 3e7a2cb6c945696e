// A processor spends most of its start on finding and transpiling some 35 files. So the scenarios
// do that once, and hand each processor the result.
import type { BackendName } from "../api.d.ts";
import { BACKENDS } from "./region.ts";

/** A whole processor with `task` in it. `edited` has texts, by path, to use in place of files. */
export async function bundle(
  backend: BackendName,
  task: string,
  edited: Record<string, string>,
): Promise<Blob> {
  const root = `${import.meta.dir}/bundled-main.ts`;
  const [taskPath, main] = [task, BACKENDS[backend].entry].map((path) => JSON.stringify(path));
  const text = `import task from ${taskPath}; import ${main};
    import { setBundledTask } from "./processor.ts"; setBundledTask(task);`;
  const files = { ...edited, [root]: text };
  const { outputs } = await Bun.build({ entrypoints: [root], files, target: "bun" });
  return new Blob([await outputs[0].text()], { type: "text/javascript" });
}
