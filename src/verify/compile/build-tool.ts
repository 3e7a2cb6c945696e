// Asks make or cmake which programs a hand-in builds, from which files, and with which flags.
import { appendFileSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { messageOf } from "../../machine/check.ts";
import { type Files, programsIn } from "../source/commands.ts";
import { type HandIn, writeSources } from "../source/hand-in.ts";
import { compilerCommand, type Tools } from "./tools.ts";
import type { Workshop } from "./units.ts";

export interface Target {
  /** The program, and the build file that makes it. */
  readonly path: string;
  readonly from: string;
  /** Plain `make` builds it. */
  readonly isDefault: boolean;
  readonly files: Files;
}

const BUILD_FILE = /(^|\/)((GNU)?makefile(\.txt)?|CMakeLists\.txt)$/i;

export function isBelow(buildFile: string, path: string): boolean {
  return dirname(buildFile) === "." || path.startsWith(`${dirname(buildFile)}/`);
}

/** `failures` has, for each build file that could not be asked, a sentence that says so. */
export async function askBuildTools(
  { tools, folder: parent }: Workshop,
  { sources, others }: HandIn,
): Promise<{ targets: Target[]; failures: Map<string, string> }> {
  const folder = join(parent, "build");
  const [targets, failures] = [[] as Target[], new Map<string, string>()];
  const paths = [...sources.keys()];
  const buildFiles = [...others.keys()].filter((path) => BUILD_FILE.test(path));
  const rank = (path: string): number => 2 * path.split("/").length + Number(/CMake/i.test(path));
  let copied: Promise<void> | undefined; // if that fails, no build file can be asked
  for (const from of buildFiles.sort((a, b) => rank(a) - rank(b))) {
    const text = others.get(from) ?? "";
    // A build file further up may have covered this folder, and with flags of its own.
    const isCovered = targets.some(({ files }) => files.keys().some((path) => isBelow(from, path)));
    if (isCovered || text.startsWith("# CMAKE generated")) continue;
    try {
      copied ??= Promise.try(writeSources, new Map([...sources, ...others]), folder);
      await copied;
      const ask = /CMake/i.test(basename(from)) ? askCMake : askMake;
      const sourcesFromThere = paths.map((path) => relative(dirname(from), path));
      const outputs = await ask(tools, join(folder, from), text, sourcesFromThere);
      const found = outputs.flatMap((output, n) =>
        programsIn(output, folder, paths).map((one) => ({ ...one, from, isDefault: n === 0 })),
      );
      if (found.length === 0) throw new Error("it links no C program");
      targets.push(...found);
    } catch (error) {
      const why = messageOf(error).replaceAll(`${folder}/`, "");
      failures.set(from, `${from} could not be asked for the flags (${why})`);
    }
  }
  return { targets, failures };
}

/** What plain `make` would run, and then what each target that the file names would. */
async function askMake(
  tools: Tools,
  file: string,
  text: string,
  sources: readonly string[],
): Promise<string[]> {
  // If make remade a source, it would forget in which folder of VPATH it had found that.
  const kept = sources.map((path) => `--old-file=${path}`);
  // The rule stands in for any file that was not handed in.
  const make = ["make", "-nBkw", "-f", basename(file), "--eval=.DEFAULT: ; @:", ...kept];
  const named = new Set(text.match(/^\w[\w-]*(?:\.out|\.exe)?(?=\s*:(?!.*=))/gm));
  const others = [...named]
    .slice(0, 20)
    .map((name) => tools.ask([...make, name], dirname(file)).catch(() => ""));
  return Promise.all([tools.ask(make, dirname(file)), ...others]);
}

async function askCMake(tools: Tools, file: string, text: string): Promise<string[]> {
  // An editor demands the version that it came with, whatever the file uses.
  await Bun.write(
    join(dirname(file), "CMakeLists.txt"),
    text.replace(/(cmake_minimum_required\s*\(\s*VERSION\s+)[\d.]+/i, "$13.13"),
  );
  // The course's assembly is often not handed in, and cmake insists on every file.
  for (const name of text.match(/(?<=[\s("])\w+\.s\b/gi) ?? [])
    appendFileSync(join(dirname(file), name), "");
  const build = join(dirname(file), ".semlab-build");
  const options = [
    "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
    `-DCMAKE_C_COMPILER=${Bun.which(compilerCommand()[0])}`,
  ];
  await tools.ask(
    ["cmake", "-G", "Unix Makefiles", "-S", ".", "-B", build, ...options],
    dirname(file),
  );
  const compiles: { directory: string; command: string }[] = await Bun.file(
    join(build, "compile_commands.json"),
  ).json();
  const links = [
    ...new Bun.Glob("**/CMakeFiles/*.dir/link.txt").scanSync({ cwd: build, absolute: true }),
  ].map((path) => ({
    directory: join(path, "../../.."),
    command: readFileSync(path, "utf8").trim().replaceAll("\n", "; "),
  }));
  // A library is made before the program that it goes into.
  links.sort((a, b) => Number(b.command.includes("ar ")) - Number(a.command.includes("ar ")));
  return [
    [...compiles, ...links]
      .map(({ directory, command }) => `cd ${JSON.stringify(directory)}; ${command}`)
      .join("\n"),
  ];
}
