// A linked solution, and what can be told of it without running it.
import { codeOf, loopAround } from "../../base/code.ts";
import type { Site } from "../../explore/sim/subject.ts";
import type { Sources } from "../source/hand-in.ts";
import {
  LAYER_NAMES,
  type LayerName,
  type Layers,
  type OperationName,
  operationsOf,
  workOf,
} from "../source/names.ts";
import { type CFunction, type DebugInfo, type Line, OWN_PREFIX } from "./debug-info.ts";
import type { Unit } from "./units.ts";

/** Plain data, so that it can be sent to a Worker. */
export interface Facts extends DebugInfo, Pick<Unit, "uses" | "called" | "assembly"> {
  readonly path: string;
  readonly sources: Sources;
  readonly layers: Layers;
  /** By address. */
  readonly lines: readonly Line[];
  /** Names that no file defines and that are unknown in libc, in the order of their spare memory. */
  readonly missing: readonly string[];
  /** The calls into libc that only the set-up may make. */
  readonly forSetUp: readonly string[];
  /** The names under which it gets the runtime's test-and-set. */
  readonly suppliedTas: readonly string[];
}

/** These names, and all that they use, directly or not. */
export function reach(uses: Facts["uses"], roots: readonly (string | undefined)[]): Set<string> {
  const names = new Set(roots.filter((name) => name !== undefined));
  for (const name of names) for (const used of uses.get(name) ?? []) names.add(used);
  return names;
}

export class CProgram {
  /** The layers that it has, highest first. */
  readonly layers: readonly LayerName[];
  /** By the name of the solution's function for each. */
  readonly operations = new Map<string, { layer: LayerName; operation: OperationName }>();
  /** The functions and variables that the operations reach; and those that they or the inits do. */
  readonly working: ReadonlySet<string>;
  readonly library: ReadonlySet<string>;
  private readonly sites = new Map<number, Site | undefined>();

  constructor(readonly facts: Facts) {
    this.layers = LAYER_NAMES.filter((layer) => facts.layers[layer]);
    for (const layer of this.layers) {
      for (const operation of operationsOf(layer)) {
        const name = facts.layers[layer]?.[operation];
        if (name) this.operations.set(name, { layer, operation });
      }
    }
    this.working = this.reach(this.functionsFor(this.layers.flatMap(workOf)));
    this.library = this.reach([...this.operations.keys()]);
  }

  reach(roots: readonly (string | undefined)[]): Set<string> {
    return reach(this.facts.uses, roots);
  }

  /** The names of a layer's operations. */
  namesOf(layer: LayerName): string[] {
    return operationsOf(layer).flatMap((operation) => this.facts.layers[layer]?.[operation] ?? []);
  }

  /** The solution's names for the operations among these, in whichever layer. */
  functionsFor(wanted: readonly string[]): string[] {
    return [...this.operations].flatMap(([name, one]) =>
      wanted.includes(one.operation) ? name : [],
    );
  }

  operation(layer: LayerName, operation: OperationName): CFunction | undefined {
    return this.function(this.facts.layers[layer]?.[operation]);
  }

  /** Of several by one name, the one that the linker took. */
  function(name = ""): CFunction | undefined {
    const alike = this.facts.functions.filter((fn) => fn.name === name);
    return alike.find(({ start }) => start === this.addressOf(name)) ?? alike[0];
  }

  /** Of a name that is not static. */
  addressOf(name: string): number | undefined {
    return this.facts.symbols.get(OWN_PREFIX + name);
  }

  /** The function that has the call which returns to `pc`. */
  functionAt(pc: number): CFunction | undefined {
    return this.facts.functions.find(({ start, end }) => pc > start && pc <= end);
  }

  /** The line of the call that returns to `pc`. */
  siteAt(pc: number): Site | undefined {
    return this.sites.getOrInsertComputed(pc, () => {
      const row = this.functionAt(pc) && this.facts.lines.findLast(({ address }) => address < pc);
      const site = row && this.siteOf(row.file, row.line);
      // A brace on a line of its own belongs to the line before it.
      return site?.source === "{" ? this.siteOf(site.file, site.line - 1) : site;
    });
  }

  textOf(file = ""): string {
    return this.facts.sources.get(file) ?? "";
  }

  siteOf(file: string, line: number): Site {
    const text = this.textOf(file).split("\n")[line - 1] ?? "";
    return { file, line, source: text.trim().replace(/\s+/g, " ").slice(0, 100) };
  }

  /** The head of the innermost loop around a line, or else that line. */
  loopAround(site: Site): Site {
    const line = loopAround(this.textOf(site.file), [site.line]);
    return line ? this.siteOf(site.file, line) : site;
  }

  /**
   * The `return` by which a function left, if any, from the last two blocks that it ran. The very last
   * may be shared by all its returns, so the one before that is asked first.
   */
  returnOf({ returns }: CFunction, [last, before]: readonly number[]): Site | undefined {
    const sites = (returns.kind === "void" ? [before] : [before, last]).map((pc) =>
      this.siteAt(pc),
    );
    for (const { file, line } of sites.filter((site) => site !== undefined)) {
      // A block is known by its first line, and runs on to the next brace.
      const lines = codeOf(this.textOf(file)).split("\n");
      const rest = lines.slice(line - 1).join("\n");
      const [upToReturn] = /^(?:[^{}]|\{(?=.*\breturn\b))*?\breturn\b/.exec(rest) ?? [];
      if (upToReturn) return this.siteOf(file, line + upToReturn.split("\n").length - 1);
    }
  }

  home(name: string | undefined): Site | undefined {
    const fn = this.function(name);
    return fn && this.siteAt(fn.start + 1);
  }
}
