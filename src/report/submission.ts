// The archive that is handed in: the reports, and the source that their commands need.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import type { Sources } from "../answer/files.ts";
import type { Files } from "./output.ts";
import { authorship } from "./render/sections/conventions.ts";
import type { Results } from "./results.ts";
import { filesFor, packagesOf, projectFolder, SHOWN_COMMANDS } from "./run/snapshot.ts";

export const SUBMISSION = "submission.tar.gz";

/** `files` are by their path from the project's root. */
export function sourceToHandIn(sources: Sources, results: Results): Files {
  const files = filesFor(sources, SHOWN_COMMANDS);
  const { name, version, type, engines, scripts } = JSON.parse(
    sources.file("package.json")?.text ?? "{}",
  );
  const versionIn = (folder: string): string =>
    JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).version;
  const manifest = {
    ...{ name, version, private: true, type, exports: "./src/index.ts", engines },
    scripts: Object.fromEntries(SHOWN_COMMANDS.map((command) => [command, scripts[command]])),
    dependencies: Object.fromEntries(
      [...packagesOf(files)].map(([one, folder]) => [one, versionIn(folder)]),
    ),
  };
  return {
    ...Object.fromEntries(files.map(({ path, text }) => [path, text])),
    "package.json": `${JSON.stringify(manifest, null, 2)}\n`,
    "bunfig.toml": "[run]\nsilent = true\n",
    "README.md": readme(results),
  };
}

function readme(results: Results): string {
  return `# The hand-in

Read [reports/report.md](reports/report.md), or reports/report.html in a browser.

${authorship(results)}

To repeat any run of the report, type its command here. These need only Node and npm:

\`\`\`sh
npx -y --allow-scripts=bun bun@latest install
npx -y --allow-scripts=bun bun@latest run scenario fifo-acid
\`\`\`
`;
}

/** The project in one folder, with `reports` in its reports folder. */
export function packSubmission(source: Files, reports: Files): Promise<Uint8Array> {
  const project = projectFolder(Object.keys(source));
  const entries = [
    ...Object.entries(source).map(([path, content]) => [posix.join(project, path), content]),
    ...Object.entries(reports).map(([path, content]) => [`${project}/reports/${path}`, content]),
  ];
  return new Bun.Archive(Object.fromEntries(entries), { compress: "gzip" }).bytes();
}

/** The files of the archive at `path`, if it is there and comes from the same run as `results`. */
export async function unpackSubmission(path: string, results: Results): Promise<Files | null> {
  try {
    const packed = await new Bun.Archive(await Bun.file(path).bytes()).files();
    const project = [...packed.keys()]
      .map((name) => /^((?:semlab\/)+)reports\/results\.json$/.exec(name)?.[1])
      .find(Boolean);
    const earlier = await packed.get(`${project}reports/results.json`)?.text();
    if (!project || !earlier || JSON.parse(earlier).startedAt !== results.startedAt) return null;
    const files: Files = {};
    // A PDF shows the cover as it was, so it is not kept.
    for (const [name, file] of packed)
      if (!/reports\/\w+\.pdf$/.test(name))
        files[posix.relative(project, name)] = await file.bytes();
    return files;
  } catch {
    return null; // The reports can be rendered without it, and the command says so.
  }
}
