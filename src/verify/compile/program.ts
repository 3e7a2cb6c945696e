// A linked solution, and what can be told of it without running it.
import type { Site } from "../../explore/sim/subject.ts";
import { codeOf, type Sources } from "../source/folder.ts";
import type { LayerName, OperationName } from "../source/names.ts";
import type { Choice } from "./choose.ts";
import type { CFunction, DebugInfo } from "./debug-info.ts";

/** Plain data, so that it can be sent to a Worker. */
export interface Facts extends DebugInfo {
  readonly path: string;
  readonly sources: Sources;
  readonly layers: Choice["layers"];
  /** For each function and variable: the names that it calls or mentions. */
  readonly uses: ReadonlyMap<string, readonly string[]>;
  readonly called: ReadonlySet<string>;
  /** Names that neither the solution nor the runtime defines, and those of them that libc lacks too. */
  readonly foreign: readonly string[];
  readonly missing: readonly string[];
}

export class Program {
  /** What the operations reach, and what they and the init functions do. */
  readonly working: ReadonlySet<string>;
  readonly library: ReadonlySet<string>;
  private readonly code = new Map<string, string[]>();

  constructor(readonly facts: Facts) {
    const names = Object.values(facts.layers).flatMap((layer) => Object.entries(layer));
    this.working = this.reach(
      names.flatMap(([operation, name]) => (operation === "init" ? [] : name)),
    );
    this.library = this.reach(names.map(([, name]) => name));
  }

  reach(roots: readonly (string | undefined)[]): Set<string> {
    const names = new Set(roots.filter((name) => name !== undefined));
    for (const name of names) for (const used of this.facts.uses.get(name) ?? []) names.add(used);
    return names;
  }

  operation(layer: LayerName, operation: OperationName): CFunction | undefined {
    return this.function(this.facts.layers[layer]?.[operation]);
  }

  /** Of several by one name, the one that the linker took. */
  function(name = ""): CFunction | undefined {
    const alike = this.facts.functions.filter((fn) => fn.name === name);
    return alike.find(({ start }) => start === this.facts.symbols.get(name)) ?? alike[0];
  }

  functionAt(pc: number): CFunction | undefined {
    return this.facts.functions.find(({ start, end }) => pc >= start && pc < end);
  }

  /** The line of the call that returns to `pc`. */
  siteAt(pc: number): Site | undefined {
    const row = this.functionAt(pc - 1) && this.facts.lines.findLast(({ address }) => address < pc);
    if (!row) return undefined;
    const text = this.facts.sources.get(row.file)?.split("\n")[row.line - 1] ?? "";
    return {
      file: row.file,
      line: row.line,
      source: text.trim().replace(/\s+/g, " ").slice(0, 100),
    };
  }

  home(name: string | undefined): Site | undefined {
    const fn = this.function(name);
    return fn && this.siteAt(fn.start + 1);
  }

  /** The code of these functions, without comments or strings. */
  textOf(names: Iterable<string>): string {
    const texts = [...names].map((name) => {
      const { start = 0, end = 0 } = this.function(name) ?? {};
      const rows = this.facts.lines.filter(({ address }) => address >= start && address < end);
      if (rows.length === 0) return "";
      const numbers = rows.filter(({ file }) => file === rows[0].file).map(({ line }) => line);
      return this.linesOf(rows[0].file)
        .slice(Math.min(...numbers) - 1, Math.max(...numbers))
        .join("\n");
    });
    return texts.join("\n");
  }

  /** The code of the files that are linked, and of all headers. */
  get wholeText(): string {
    const linked = new Set(this.facts.lines.map(({ file }) => file));
    const paths = [...this.facts.sources.keys()].filter(
      (path) => linked.has(path) || /h$/i.test(path),
    );
    return paths.flatMap((path) => this.linesOf(path)).join("\n");
  }

  /** Each `#define`, as its name and the rest. */
  get macros(): [string, string][] {
    const found = this.wholeText
      .replaceAll("\\\n", " ")
      .matchAll(/^[ \t]*#[ \t]*define[ \t]+(\w+)(.*)/gm);
    return [...found].map(([, name, body]) => [name, body.trim()]);
  }

  private linesOf(path: string): string[] {
    return this.code.getOrInsertComputed(path, () =>
      codeOf(this.facts.sources.get(path) ?? "").split("\n"),
    );
  }
}
