// Reads the commands that a build tool would run, and finds the programs that they link.
import { posix } from "node:path";
import { parse } from "shell-quote";

/** By the path of each C file: the flags that change what its code means. */
export type Files = ReadonlyMap<string, readonly string[]>;

const COMPILER = /^(.*[/-])?(g?cc|clang(\+\+)?|[cg]\+\+|c[89]9|tcc)(-[\d.]+)?$/;
const BEFORE_COMMAND = /^(\w+=.*|ccache|time)$/;
const SHELL_LOGIC = /^(if|then|else|for|do|while|case)$/;
const MEANINGFUL =
  /^-([DU][A-Za-z_]|I.|include.|imacros.|std=|ansi$|pthread$|f(un)?signed-char|fshort-enums)/;

/** Paths are from `root`, where the commands begin. Throws if one takes flags from elsewhere. */
export function programsIn(
  output: string,
  root: string,
  sources: readonly string[],
): { path: string; files: Files }[] {
  const made = new Map<string, Files>();
  const programs = [];
  const folders = [root];
  for (const line of output.replaceAll("\\\n", "").split("\n")) {
    const [, move, to] = /^\S*make\S*: (Entering|Leaving) directory '(.*)'$/.exec(line) ?? [];
    if (move === "Entering") folders.unshift(to);
    if (move === "Leaving") folders.shift();
    let [folder] = folders;
    const pathOf = (word: string): string => posix.relative(root, posix.resolve(folder, word));

    for (const words of move ? [] : commandsOf(line)) {
      const [name = "", ...args] = words.slice(
        words.findIndex((word) => !BEFORE_COMMAND.test(word)),
      );
      const isCompiler = COMPILER.test(name);
      const isHidden = isCompiler
        ? /[$`]|(^|,)@/.test(`${args}`)
        : SHELL_LOGIC.test(name) && args.some((one) => COMPILER.test(one));
      if (isHidden) throw new Error(`its words do not show what this does: ${line.slice(0, 80)}`);
      if (name === "cd") folder = posix.resolve(folder, args[0] ?? "");
      if (!isCompiler && !/(^|[/-])ar$/.test(name)) continue;

      const flags = meaningful(args).map((flag) =>
        flag.replace(/(?<=^-(I|include|imacros)).*/, (path) => pathOf(path) || "."),
      );
      const isInput = (path: string, arg: string): boolean =>
        path === pathOf(arg) ||
        new Bun.Glob(pathOf(arg)).match(path) ||
        arg === posix.basename(path).replace(/^lib(.*)\.(a|so)$|.*/, "-l$1");
      const inputs = args.flatMap((arg): Files[] => [
        ...sources
          .filter((path) => /c$/i.test(path) && isInput(path, arg))
          .map((path) => new Map([[path, flags]])),
        ...[...made].flatMap(([path, files]) => (isInput(path, arg) ? files : [])),
      ]);
      const output = isCompiler ? args.find((_, n) => args[n - 1] === "-o") : args[1];
      const files = new Map(inputs.flatMap((one) => [...one]));
      if (!output && args.includes("-c"))
        for (const path of files.keys())
          made.set(pathOf(`${posix.parse(path).name}.o`), new Map([[path, flags]]));
      else if (!isCompiler || args.includes("-c") || args.includes("-shared"))
        made.set(pathOf(output ?? ""), files);
      else if (files.size > 0 && !args.some((arg) => /^-(E|S|MM?)$/.test(arg)))
        programs.push({ path: pathOf(output ?? "a.out"), files });
    }
  }
  return programs;
}

/** The words of each command on a line. A variable of the shell's stays as it is written. */
export function commandsOf(line: string): string[][] {
  const commands: string[][] = [[]];
  for (const token of parse(line.replace(/\$(?=\{(?!\w+\}))/g, "\\$"), (name) => `$${name}`)) {
    if (typeof token === "string" || "pattern" in token)
      commands.at(-1)?.push(typeof token === "string" ? token : token.pattern);
    else commands.push([]);
  }
  return commands;
}

function meaningful(args: readonly string[]): string[] {
  const words = args
    .flatMap((arg) => (arg.startsWith("-Wp,") ? arg.split(",") : arg))
    .map((word) => word.replace(/^-(iquote|isystem|idirafter)/, "-I"));
  const joined = words.map((word, n) =>
    /^-([DUI]|include|imacros)$/.test(words[n - 1] ?? "") ? words[n - 1] + word : word,
  );
  // Older compilers know C23 only by the name of its draft.
  return joined
    .filter((word) => MEANINGFUL.test(word))
    .map((word) => word.replace(/^(-std=(?:c|gnu))23$/, "$12x"));
}
