// What a solution needs before its operations can run, as plain data. `origins.ts` says where it
// comes from, and an `Instance` carries it out.
import type { MistakeKind } from "../../explore/rules/mistakes.ts";
import type { CVariable } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import type { Finding } from "../result.ts";
import type { LayerName } from "../source/names.ts";
import type { Route } from "./memory-map.ts";
import type { Pattern } from "./patterns.ts";
import type { MainRun } from "./run-main.ts";

export interface Cell {
  readonly route: Route;
  readonly size: number;
  readonly pattern: Pattern;
  /** Each processor sets it as it starts. Otherwise it is set once, with its struct. */
  readonly isPersonal: boolean;
  /** For a table: `route` leads to the entry for number 0, and each next one is this much further. */
  readonly stride?: number;
}

/** With the address of the struct or the variable that its route starts from. */
export type RootedCell = Cell & { readonly root: number };

/** How main made one of its structs. */
export interface Template {
  /** The library maps what it shares, and main keeps the struct itself in private memory. */
  readonly isPrivate: boolean;
  /** What code outside the layer put into it, outer cells first. */
  readonly cells: readonly Cell[];
  /** Main gave it shared memory, which a second struct must not get too. */
  readonly hasOwnMemory: boolean;
  /** Main uses it without calling the init function. */
  readonly skipsInit: boolean;
}

/** What a parameter gets. */
export type Role = "struct" | "value" | Pattern;

/** A reason why a failure may be the harness's and not the solution's. */
export interface Doubt {
  readonly text: string;
  /** The one kind of failure that it could explain, if it could not explain any. */
  readonly kinds?: readonly MistakeKind[];
}

export interface SetUp {
  readonly main: MainRun | undefined;
  /** No code that can be run installs a handler, so the harness gives SIGUSR1 an empty one. */
  readonly needsHandler: boolean;
  /** Those that the library or the handler uses. */
  readonly variables: readonly CVariable[];
  /** The cells that are reached from a variable, or from the runtime's record of the process. */
  readonly cells: readonly RootedCell[];
  readonly templates: Partial<Record<LayerName, readonly Template[]>>;
  /** By function. */
  readonly roles: ReadonlyMap<string, readonly Role[]>;
  /** Processor n has the number `firstNumber + n` in the solution's eyes. */
  readonly firstNumber: number;
  /** Its children start at 1, though the assignment's my_procnum starts at 0. */
  readonly mayCountFromOne: boolean;
  readonly processors: number;
  /** Main has this many processes that may sleep, so the library must have room for them. */
  readonly sleepers: number;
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
}
