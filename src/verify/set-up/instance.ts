// A solution that has been set up in a process of its own, ready to make structs.

import { SIGUSR1 } from "../../machine/libc.ts";
import type { CFunction } from "../compile/debug-info.ts";
import type { Program } from "../compile/program.ts";
import { mishapOf } from "../runtime/mishaps.ts";
import { FIRST_PID, type Request, ROLES, Session } from "../runtime/session.ts";
import type { LayerName } from "../source/names.ts";
import { argumentsFor, obstacleTo, structOf } from "./conventions.ts";
import { isShared, type Member, MemoryMap } from "./memory-map.ts";
import type { SetUp } from "./set-up.ts";
import { runMain } from "./watch.ts";

/** For a struct whose size is not known, or that has a flexible member. */
const EXTRA_BYTES = 2 ** 16;
/** A statement that only adds to a variable or a member, whose name is the second group. */
const BARE_INCREMENT =
  /(?<=[;{})]|\belse)\s*(?=[^;]*(?:\+\+|[+]=))(?:\+\+)?\s*((?:\w+(?:\[[^\];+-]*\])?(?:->|\.))*)(\w+)(\[[^\];+-]*\])?\s*(?:\+\+|\+=\s*1)?\s*;(?![^;{}(]*\))/g;

export class Instance implements Disposable {
  readonly session: Session;
  readonly map = new MemoryMap((address) => Number(this.session.ask("peek", address, 8)));
  private isSealed = false;

  constructor(
    readonly program: Program,
    readonly setUp: SetUp,
    memory?: number,
  ) {
    this.session = new Session(program.facts, memory);
  }

  /** Does what the solution's main would. */
  start(): void {
    const { program, session, setUp } = this;
    const adapter = program.function("semlab_setup");
    if (adapter) this.call(adapter, { mode: "plain", args: [] });
    else if (setUp.main) runMain(program, session, setUp.main);
    if (setUp.handler) session.ask("install", SIGUSR1, setUp.handler, 0);
    // The init functions run in the parent, which is processor 0.
    for (const [{ address, type }, value] of this.identity(0))
      session.ask("poke", address, type.size, value);
  }

  /** The address of a new, initialised struct. */
  make(layer: LayerName, name: string, count?: number): number {
    const { program, session, setUp } = this;
    const type = structOf(program, layer);
    const owner = (["sem", "cv"] as const).find(
      (other) =>
        layer === "lock" && type.names[0] && type.names[0] === structOf(program, other).names[0],
    );
    if (layer === "sem" || layer === "cv") this.initFifo();
    if (owner) return this.make(owner, name, 1);
    const isPrivate = setUp.isStructPrivate && layer !== "lock";
    const address = Number(session.ask("map", type.size + EXTRA_BYTES, isPrivate ? 0 : 1));
    const init = program.operation(layer, "init");
    if (init) this.call(init, { mode: "plain", args: argumentsFor(init, [address], 0, count) });
    this.map.add(name, address, type, type.kind !== "struct");
    return address;
  }

  /** A processor's private memory at the start. No struct may be made after this. */
  ownMemory(procnum: number): string {
    if (!this.isSealed) this.seal();
    const { session, setUp, program } = this;
    let own = "";
    for (const [{ address, type }, value] of this.identity(procnum)) {
      own = session.run({
        mode: "own",
        address: session.addressOf("poke"),
        args: [address, type.size, value],
        own,
      }).own;
    }
    for (const fn of setUp.starters.map((name) => program.function(name) as CFunction)) {
      own = this.call(fn, { mode: "own", args: argumentsFor(fn, [], procnum), procnum, own });
    }
    return own;
  }

  [Symbol.dispose](): void {
    this.session[Symbol.dispose]();
  }

  /** The FIFO's init may be what installs the handler for the layer below it. */
  private initFifo(): void {
    const { program } = this;
    if (!this.setUp.main && !obstacleTo(program, "fifo")) this.make("fifo", "fifo");
  }

  private identity(procnum: number): [Member, number][] {
    const { numbers, ownPids } = this.setUp;
    return [
      ...numbers.map((one): [Member, number] => [one, procnum]),
      ...ownPids.map((one): [Member, number] => [one, FIRST_PID + procnum]),
    ];
  }

  private call(fn: CFunction, request: Omit<Request, "address">): string {
    const reply = this.session.run({ ...request, address: fn.start });
    if (reply.outcome === "returned") return reply.own;
    throw mishapOf(reply, "The set-up", `in ${fn.name}`, this.program.siteAt(reply.pcs[0]));
  }

  /** Fills the tables of pids, and tells the runtime what only counts and what the handler uses. */
  private seal(): void {
    this.isSealed = true;
    const { program, session, setUp, map } = this;
    for (const { name, address, type } of setUp.variables) map.add(name, address, type, true);
    const tables = map.members.filter(
      ({ name, type }) => setUp.pidTables.includes(name) && type.of,
    );
    for (const table of tables) this.fillWithPids(table);

    const handlerText = program.textOf(setUp.handlerCode);
    const text = `${program.textOf(program.working)}\n${handlerText}`;
    const added = new Set([...text.matchAll(BARE_INCREMENT)].map(([, , name]) => name));
    const rest = `${text.replace(BARE_INCREMENT, " $1 $3;")} ${program.macros.flat().join(" ")}`;
    const [read, handled] = [rest, handlerText].map((code) => new Set(code.match(/\w+/g)));
    for (const { name, address, type } of map.members) {
      if (
        type.kind === "pointer" ||
        type.of?.kind === "pointer" ||
        setUp.numbers.some((one) => one.name === name)
      )
        continue;
      if (added.has(name) && !read.has(name)) session.ask("mark", address, type.size, ROLES.tally);
      else if (handled.has(name)) session.ask("mark", address, type.size, ROLES.watched);
    }
  }

  private fillWithPids({ name, address, type }: Member): void {
    const { session } = this;
    const { size } = type.of as Member["type"];
    let first = address;
    if (type.kind === "pointer") {
      first = Number(session.ask("peek", address, 8));
      if (!isShared(first)) first = Number(session.ask("map", EXTRA_BYTES, 1));
      session.ask("poke", address, 8, first);
      this.map.add(name, first, type.of as Member["type"], true);
    }
    const length = Math.min(
      this.setUp.processors,
      type.kind === "array" ? type.size / size : Infinity,
    );
    for (let n = 0; n < length; n++) session.ask("poke", first + n * size, size, FIRST_PID + n);
  }
}
