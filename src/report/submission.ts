import type { Files } from "./output.ts";
import type { Results } from "./results.ts";

export const SUBMISSION = "submission.tar.gz";

/** The project in one folder, with `reports` in its reports folder. */
export function packSubmission(source: Files, reports: Files): Promise<Uint8Array> {
  const entries = [
    ...Object.entries(source).map(([path, content]) => [`semlab/${path}`, content]),
    ...Object.entries(reports).map(([path, content]) => [`semlab/reports/${path}`, content]),
  ];
  return new Bun.Archive(Object.fromEntries(entries), { compress: "gzip" }).bytes();
}

/** The files of the archive at `path`, if it is there and comes from the same run as `results`. */
export async function unpackSubmission(path: string, results: Results): Promise<Files | null> {
  try {
    const packed = await new Bun.Archive(await Bun.file(path).bytes()).files();
    const earlier = await packed.get("semlab/reports/results.json")?.text();
    if (!earlier || JSON.parse(earlier).startedAt !== results.startedAt) return null;
    const files: Files = {};
    for (const [name, file] of packed) files[name.replace(/^semlab\//, "")] = await file.bytes();
    return files;
  } catch {
    return null; // The reports can be rendered without it, and the command says so.
  }
}
