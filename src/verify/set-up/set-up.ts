// What a solution needs before its operations can run, as plain data. `origins.ts` says where it
// comes from, and an `Instance` carries it out.
import type { MistakeKind } from "../../explore/rules/mistakes.ts";
import type { CVariable } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import type { Finding } from "../result.ts";
import type { LayerName } from "../source/names.ts";
import type { Route } from "./memory-map.ts";
import type { Pattern } from "./patterns.ts";
import type { Main } from "./run-main.ts";

/** One variable or member that main sets, and that the harness must therefore set too. */
export interface Cell {
  /** The address of the struct or the variable that the route starts from. */
  readonly root: number;
  readonly route: Route;
  readonly size: number;
  readonly pattern: Pattern;
  /** Each processor sets it as it starts. Otherwise it is set once, with its struct. */
  readonly isPersonal: boolean;
  /** For an array with an entry for each processor: the bytes between entries. `route` leads to entry 0. */
  readonly stride?: number;
}

/** How main made one of its structs. */
export interface Template<C = Cell> {
  readonly layer: LayerName;
  /** The library maps what it shares, and main keeps the struct itself in private memory. */
  readonly isPrivate: boolean;
  /** The members that main set by hand. A pointer comes before the cells that it leads to. */
  readonly cells: readonly C[];
  /** Main pointed a member at a mapping of its own. A copy would share that, so only one is made. */
  readonly hasOwnMemory: boolean;
  /** Main uses it without calling the init function. */
  readonly isBlank: boolean;
}

/** What the harness passes for a parameter: the struct, the count or word, or what main passed. */
export type Role = "struct" | "value" | Pattern;

/** A reason why a failure may be the harness's and not the solution's. */
export interface Doubt {
  readonly text: string;
  /** The kinds of failure that it could explain. If absent, it could explain any. */
  readonly kinds?: readonly MistakeKind[];
}

export interface SetUp {
  readonly main: Main | undefined;
  /** Why no main was followed until it was at work, if none was. */
  readonly whyNoMain?: string;
  /** No code that can be run installs a handler, so the harness gives SIGUSR1 an empty one. */
  readonly needsHandler: boolean;
  /** Zeroed memory is no free lock, and only a higher layer's init makes it one. So a lone lock is released first. */
  readonly releasesLock?: boolean;
  /** The variables that the operations, the init functions or the handler use. */
  readonly variables: readonly CVariable[];
  /** What each processor sets outside the structs: variables, its signal mask and its handler. */
  readonly cells: readonly Cell[];
  readonly templates: Partial<Record<LayerName, readonly Template[]>>;
  /** For each operation, by name: the role of each parameter. */
  readonly roles: ReadonlyMap<string, readonly Role[]>;
  /** Processor n has the number `firstNumber + n` in the solution's eyes. */
  readonly firstNumber: number;
  /** Main numbers its children from 1, so the code may not allow a my_procnum of 0. */
  readonly mayCountFromOne: boolean;
  readonly processors: number;
  /** Main has this many processes that may sleep, so the wait list must hold that many. */
  readonly sleepers: number;
  /** The highest number among them, and the finding in case the wait list has no place for it. */
  readonly highest?: { readonly number: number; readonly finding: Finding };
  readonly assumed: readonly string[];
  readonly doubts: readonly Doubt[];
  /** What main gets wrong. A `suspected` mistake is copied, and counts only if the code then fails. */
  readonly mistakes: readonly Finding[];
  readonly suspected: readonly Finding[];
  /** Why something that the harness supplies could not be seen in main. Then there is no pass. */
  readonly unseen: readonly string[];
}

/** A program, and how to set it up. */
export interface Ready {
  readonly program: CProgram;
  readonly setUp: SetUp;
  /** How many words its FIFO holds, if that has been measured. */
  readonly capacity?: number;
}
