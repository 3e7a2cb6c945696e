// What the instrumented answer calls. See instrument.ts.
import { figure } from "../../base/text.ts";
import { type Site, Undecided, Violation } from "../sim/subject.ts";
import { Globals, type Watcher } from "./globals.ts";
import type { Lines } from "./lines.ts";
import { Loops, type Unfoldable } from "./loops.ts";
import { type ViewType, viewOf } from "./views.ts";

/**
 * What the running code is there for:
 *   attach  a module loads, or an `…At` function runs. What it makes outlives any call.
 *   init    an `…Init` function runs, on the launcher.
 *   alone   one processor runs straight through.
 *   follow  the explorer runs a call, and may run it again.
 */
export type Phase = "attach" | "init" | "alone" | "follow";

/** How often loops may go round with no step, before the hooks look into it. */
const MOST_IDLE_ROUNDS = { attach: 1e7, init: 1e7, alone: 1e6, follow: 1e4 };

/** The machine on which the code runs, as far as the hooks need it. */
export interface Host {
  readonly buffer: object;
  view(type: ViewType, offset: number, length?: number): object;
  /** Has a cell been read without a step? Then it gets steps from now on, and this throws. */
  noticeIdleReads(): void;
}

class Hooks implements Watcher {
  phase: Phase = "attach";
  /** The code belongs to the explorer's processors, which all share one copy of it. */
  isForSearch = false;
  lines!: Lines;
  host: Host | undefined;
  idleRounds = 0;
  /** The variables that the init functions have set. */
  setByInit: { name: string; site: Site | undefined }[] = [];
  /** Gets what the code prints, if anybody wants it. */
  onPrint: ((text: string) => void) | undefined;
  /** What a hook has thrown. The code may catch it, but it is thrown again when the call ends. */
  thrown: unknown;
  readonly loops: Loops = new Loops(
    (object) => this.lasting.has(object) || viewOf(object) !== undefined,
  );
  private readonly lasting = new WeakSet<object>();
  private readonly globals: Globals = new Globals(this);
  private longLoop: { id: string | undefined; of: Lines } | undefined;
  private kept: unknown[] = [];
  private idle = new Map<string, string>();

  /** Notes all that the code has made while attaching as outliving its calls. */
  endAttaching(...structs: unknown[]): void {
    const mark = (value: unknown): void => {
      if (typeof value !== "object" || value === null || viewOf(value) || this.lasting.has(value))
        return;
      this.lasting.add(value);
      if (value === this.host) return;
      if (ArrayBuffer.isView(value)) this.lasting.add(value.buffer);
      else
        (value instanceof Map || value instanceof Set ? [...value] : Object.values(value)).forEach(
          mark,
        );
    };
    [...structs, ...this.kept.splice(0)].forEach(mark);
  }

  fail(error: Error): never {
    this.thrown ??= error;
    throw error;
  }

  giveUpOn({ loop, why }: Unfoldable): never {
    this.fail(new Undecided(why, this.siteOfLoop(loop)));
  }

  /** Finding that out is slow, so the other models give up on the same loop much sooner. */
  giveUpOnLongCall(loop = this.loops.busiest()): never {
    this.longLoop = { id: loop, of: this.lines };
    const why =
      "a call goes on for thousands of steps without repeating itself. If this loop can end, make it shorter";
    this.giveUpOn({ loop, why });
  }

  refuse(what: string, isOnlyNamed = false): void {
    if (this.phase === "follow" || (this.phase === "attach" && this.isForSearch && !isOnlyNamed))
      this.fail(new Undecided(what, this.lines.site(new Error(what))));
  }

  print(text: () => string): void {
    this.onPrint?.(text());
  }

  isSimulated(buffer: unknown): boolean {
    return buffer === this.host?.buffer;
  }

  viewOver(buffer: unknown, type: ViewType, offset = 0, length?: number): object | undefined {
    return this.isSimulated(buffer) ? this.host?.view(type, offset, length) : undefined;
  }

  // The calls that instrument.ts adds.

  global(name: string): unknown {
    return this.globals.global(name);
  }

  module(specifier: string): unknown {
    return this.globals.module(specifier);
  }

  isAttaching(): boolean {
    return this.phase === "attach";
  }

  keep<T>(value: T): T {
    if (this.phase === "attach") this.kept.push(value);
    return value;
  }

  second<T>(_first: unknown, value: T): T {
    return value;
  }

  assigning(lasts: boolean, name: string): void {
    if (lasts) this.changesPrivateState(name);
    else this.loops.hiddenChanges++;
  }

  changing<T>(object: T, name: string): T {
    const target = ArrayBuffer.isView(object) ? object.buffer : object;
    const lasts = typeof target === "function" || this.lasting.has(target as object);
    if (lasts && !this.isSimulated(target)) this.changesPrivateState(name);
    return object;
  }

  /** A `#private` field, which cannot be listed. */
  changingHidden<T>(object: T, name: string): T {
    this.loops.hiddenChanges++;
    return this.changing(object, name);
  }

  /** A method like `push` or `add`. That of a class of the answer's has hooks of its own. */
  changingContents<T>(object: T, name: string): T {
    if (object instanceof Iterator) return this.changingHidden(object, name);
    const isBuiltIn =
      ArrayBuffer.isView(object) ||
      [Array, Map, Set, WeakMap, WeakSet].some((type) => object instanceof type);
    return isBuiltIn ? this.changing(object, name) : object;
  }

  counting<T>(array: T, name: string): T {
    return (viewOf(array)?.counter as T) ?? this.changing(array, name);
  }

  enter(id: string): void {
    this.loops.enter(id);
  }

  roundsOf(id: string): number {
    return this.loops.roundsOf(id);
  }

  round(id: string, variables: () => unknown[]): void {
    this.loops.round(id, variables);
    if (
      id === this.longLoop?.id &&
      this.longLoop.of === this.lines &&
      this.loops.roundsOf(id) > 100
    )
      this.giveUpOnLongCall(id);
    if (++this.idleRounds > MOST_IDLE_ROUNDS[this.phase]) this.lookIntoIdleLoop(id);
  }

  /** Watches some more rounds. A loop that comes round with the same variables never ends. */
  private lookIntoIdleLoop(id: string): void {
    const most = MOST_IDLE_ROUNDS[this.phase];
    if (this.idleRounds === most + 1) this.idle = new Map();
    if (this.phase === "follow") this.host?.noticeIdleReads();
    const [rounds, state] = [this.loops.roundsOf(id), this.loops.stateOf(id)];
    // Outside the search no access is a step, so there the loop may be getting on in shared memory.
    if (this.phase === "follow" && this.idle.get(id) === `${rounds - 1} ${state}`) {
      const message = "The code loops for ever without reading anything.";
      this.fail(new Violation(message, "endless-loop", this.siteOfLoop(id)));
    }
    this.idle.set(id, `${rounds} ${state}`);
    if (this.idleRounds < most + 1000) return;
    const why = `this loop is still going after ${figure(most)} rounds in which nothing else happens. If it is a delay, use machine.yieldCpu instead`;
    this.giveUpOn({ loop: id, why });
  }

  private siteOfLoop(id: string | undefined): Site | undefined {
    const [, file, line] = /^(.*):(\d+):\d+$/.exec(id ?? "") ?? [];
    return file ? this.lines.loaded(file, Number(line)) : undefined;
  }

  private changesPrivateState(name: string): void {
    if (this.phase === "init" && !this.setByInit.some((set) => set.name === name))
      this.setByInit.push({ name, site: this.lines.site(new Error(name)) });
    if (this.phase === "follow")
      this.refuse(
        `this changes ${name}, which outlives the call and is private to one processor. Keep it in the struct, or in a local variable`,
      );
  }
}

export const hooks: Hooks = new Hooks();
