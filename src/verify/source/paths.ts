// What the places and names of a hand-in's files say of them.

const SPARE_WORD =
  /^(old(er)?|bak|backups?|copy|orig(inal)?|tmp|unused|archived?|deprecated|broken?|break|bad|bugg(y|ed)|bugs?|fail(s|ing|ure|ed)?|wrong|unsafe|nolock)$/;

const MENDED_WORD = /^(fix(ed|es)?|free|new|final|good|not?)$/;

/** Whether a word of the name says that it is an old copy, or the assignment's deliberate break. */
export function isPlainlySpare(name: string): boolean {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, " ").toLowerCase();
  const all = words.split(/[^\p{L}]+/u);
  return all.some((word) => SPARE_WORD.test(word)) && !all.some((word) => MENDED_WORD.test(word));
}

/** Those that are not plainly spare; or all, if all are. A folder that all share does not count. */
export function withoutSpares<T extends { path: string }>(files: readonly T[]): readonly T[] {
  const shared = sharedFolders(files.map(({ path }) => path));
  const kept = files.filter(({ path }) => !isPlainlySpare(path.split("/").slice(shared).join("/")));
  return kept.length > 0 ? kept : files;
}

/** How many folders at the start all the paths have in common. */
export function sharedFolders(paths: readonly string[]): number {
  const [first = [], ...others] = paths.map((path) => path.split("/").slice(0, -1));
  const differs = first.findIndex((name, n) => others.some((other) => other[n] !== name));
  return differs < 0 ? first.length : differs;
}

/** How many folders one must leave and enter, to get from beside one file to beside another. */
export function distance(from: string, to: string): number {
  const depth = (path: string): number => path.split("/").length - 1;
  return depth(from) + depth(to) - 2 * sharedFolders([from, to]);
}

export function nearestFirst<T extends { path: string }>(files: readonly T[], to: string): T[] {
  return files.toSorted((a, b) => distance(a.path, to) - distance(b.path, to));
}
