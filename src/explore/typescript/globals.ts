// What the answer gets in place of the global objects. To learn what a call does next, the explorer
// runs it again, so a call must do the same each time. Clocks and random numbers would spoil that.
import { format } from "node:util";
import { Violation } from "../sim/subject.ts";
import { ATOMICS, VIEW_TYPES, type ViewType, viewOf } from "./views.ts";

/** These depend on nothing but their arguments. */
const PURE = new Set(
  `undefined NaN Infinity Object Array Number BigInt Boolean String Symbol JSON Map Set WeakMap WeakSet
  RegExp Reflect Proxy Iterator ArrayBuffer SharedArrayBuffer Error RangeError TypeError parseInt
  parseFloat isNaN isFinite structuredClone eval`.split(/\s+/),
);
const PURE_MODULES = /^(node:)?(assert(\/strict)?|util)$/;

const CLOCK =
  "reads a clock or sets a timer. Count attempts instead, or leave the waiting to machine.linger";
const RANDOM = "is random. Use a fixed order or a fixed delay";
const OUTSIDE = "is outside the simulated machine. Use only the struct and its machine";

/** What the stand-ins need of `hooks.ts`. */
export interface Watcher {
  /** Throws, if the explorer is following the code. */
  refuse(what: string, isOnlyNamed?: boolean): void;
  changing<T>(object: T, name: string): T;
  print(text: () => string): void;
  /** A view of the simulated memory, or undefined if `buffer` is another. */
  viewOver(buffer: unknown, type: ViewType, offset?: number, length?: number): object | undefined;
  isSimulated(buffer: unknown): boolean;
}

export function needsStandIn(name: string): boolean {
  return (name in globalThis || name === "require") && !PURE.has(name);
}

export class Globals {
  /** By name, like "console.log". What is neither here nor pure is refused when it is called. */
  private readonly known: Record<string, unknown>;

  constructor(private readonly watcher: Watcher) {
    const print = (...args: unknown[]): boolean => {
      watcher.print(() => format(...args.map((arg) => (viewOf(arg) ? "[shared memory]" : arg))));
      return true;
    };
    const functionsOf = (object: object): [string, unknown][] =>
      Object.getOwnPropertyNames(object).map((name) => [name, Reflect.get(object, name)]);
    const types = Object.entries(VIEW_TYPES).map(([name, type]) => [name, this.viewType(type)]);
    this.known = {
      ...Object.fromEntries(types),
      ...Object.fromEntries(
        functionsOf(Math).flatMap(([name, value]) =>
          name === "random" ? [] : [[`Math.${name}`, value]],
        ),
      ),
      console: new Proxy(
        {},
        {
          get: (_, name) =>
            name === "assert"
              ? (holds: unknown, ...args: unknown[]) => holds || print(...args)
              : print,
        },
      ),
      Atomics: this.atomics(),
      "process.stdout": { write: print },
      "process.stderr": { write: print },
      "process.env": process.env,
      "process.exit"(): never {
        throw new Violation("The code ends its process.", "exits");
      },
      "Bun.env": Bun.env,
      "Bun.inspect": Bun.inspect,
      "Bun.sleepSync"(): void {},
    };
  }

  global(name: string): unknown {
    return this.standIn(name, name === "require" ? require : Reflect.get(globalThis, name));
  }

  module(specifier: string): unknown {
    const name = specifier.replace(/^node:/, "").replace(/^bun$/, "Bun");
    return PURE_MODULES.test(specifier)
      ? require(specifier)
      : this.standIn(name, require(specifier));
  }

  private standIn(name: string, real: unknown, owner?: unknown): unknown {
    if (name in this.known) return this.known[name];
    if (name.startsWith("globalThis.") && name.slice(11) in globalThis)
      return PURE.has(name.slice(11)) ? real : this.global(name.slice(11));
    const why = /random|crypto/i.test(name)
      ? RANDOM
      : /^Date|perf|time|nanos|sleep|Interval/i.test(name)
        ? CLOCK
        : OUTSIDE;
    const refuse = (isOnlyNamed?: boolean): void =>
      this.watcher.refuse(`${name} ${why}`, isOnlyNamed);
    if (name === "process.pid") refuse();
    if (typeof real !== "function" && (typeof real !== "object" || real === null)) return real;
    // A call in a `return` has left the stack when it is made, so refuse while the line is known.
    if (typeof real === "function") refuse(true);
    const target = real as (...args: unknown[]) => object;
    return new Proxy(Object.bind(null), {
      get: (_, key) => this.standIn(`${name}.${String(key)}`, Reflect.get(target, key), real),
      set: (_, key, value) =>
        Reflect.set(this.watcher.changing(_, `${name}.${String(key)}`) && target, key, value),
      apply: (_, __, args) => refuse() ?? Reflect.apply(target, owner, args),
      construct: (_, args) => refuse() ?? Reflect.construct(target, args),
    });
  }

  /** `new Int32Array(region.buffer, …)` is as good as `machine.int32(…)`. */
  private viewType(type: ViewType): ViewType {
    return new Proxy(type, {
      get: (_, key) => {
        const member = Reflect.get(type, key);
        return key === "from" || key === "of" ? member.bind(type) : member;
      },
      construct: (_, [buffer, ...rest]) =>
        this.watcher.viewOver(buffer, type, ...rest) ?? Reflect.construct(type, [buffer, ...rest]),
    });
  }

  private atomics(): object {
    const { watcher } = this;
    const accesses = Object.entries(ATOMICS).map(([name, onView]) => [
      name,
      (array: object, index: number, a: number, b: number) => {
        const view = viewOf(array);
        if (view) return onView(view, index, a, b);
        if (name !== "load") watcher.changing(array, `an array, by Atomics.${name}`);
        return Reflect.get(Atomics, name)(array, index, a, b);
      },
    ]);
    const unlessShared = (name: string, result: unknown) => (array: object) => {
      if (viewOf(array) || watcher.isSimulated((array as Int32Array).buffer)) {
        watcher.refuse(
          `Atomics.${name} is no wake-up of the assignment's. Use machine.suspend and machine.wake`,
        );
      }
      return result;
    };
    return {
      ...Object.fromEntries(accesses),
      wait: unlessShared("wait", "timed-out"),
      notify: unlessShared("notify", 0),
      pause(): void {},
      isLockFree: Atomics.isLockFree,
    };
  }
}
