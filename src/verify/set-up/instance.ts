// A solution that has been set up in the process of a session, ready to make structs.
import { SIGUSR1 } from "../../machine/systems.ts";
import type { CFunction } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import { mishapOf } from "../runtime/mishaps.ts";
import type { CallRequest, CCall, Session, Word } from "../runtime/session.ts";
import type { LayerName, OperationName } from "../source/names.ts";
import { hasResult, obstacleTo, structOf } from "./conventions.ts";
import { follow, MemoryMap } from "./memory-map.ts";
import { valueFor } from "./patterns.ts";
import { runMain } from "./run-main.ts";
import type { Cell, SetUp, Template } from "./set-up.ts";

/** For a struct whose size is not known, or that has a flexible member. */
const EXTRA_BYTES = 2 ** 16;
/** A semaphore is made with this unusual count, to see which member holds the count. */
const ODD_COUNT = 77;

export class Instance {
  readonly map = new MemoryMap((address) => Number(this.session.peek(address, 8)), "shared");
  /** What each processor sets as it starts. */
  private readonly personal: Cell[];
  private readonly made: LayerName[] = [];
  private readonly memories: string[] = [];

  /** Does what the solution's main would. Nothing may have run in `session` yet. */
  constructor(
    readonly program: CProgram,
    readonly setUp: SetUp,
    readonly session: Session,
  ) {
    this.personal = [...setUp.cells];
    const adapter = program.function("semlab_setup");
    if (adapter) this.run(adapter, { mode: "plain", args: [] });
    else if (setUp.main) runMain(program, session, setUp.main);
    // The handler need only exist, so an empty function of the runtime's serves.
    if (setUp.needsHandler)
      session.ask("install", SIGUSR1, program.facts.symbols.get("__tsan_init") ?? 0, 0, 0);
  }

  /** The address of a new, initialised struct. */
  make(layer: LayerName, name: string, count?: number): number {
    const { program, setUp, made } = this;
    const type = structOf(program, layer);
    // If only a semaphore's or a FIFO's init sets the lock up, make that struct and use the lock in it.
    for (const owner of layer === "lock" && type.names[0] ? (["sem", "cv", "fifo"] as const) : []) {
      const outer = structOf(program, owner);
      const isPart = type.kind === "struct" && !program.operation("lock", "init");
      const parts = [{ offset: 0, type: outer }, ...(isPart ? (outer.members ?? []) : [])];
      const part = parts.find((one) => one.type.names[0] === type.names[0]);
      if (part && !obstacleTo(program, owner)) return this.make(owner, name, 1) + part.offset;
    }
    // Without a main, the FIFO's init may be what installs the handler for the layer below it.
    const needsFifo =
      (layer === "sem" || layer === "cv") && !setUp.templates.fifo && !made.includes("fifo");
    if (needsFifo && !obstacleTo(program, "fifo")) this.make("fifo", "fifo");

    const templates = setUp.templates[layer] ?? [];
    const template = templates[made.filter((one) => one === layer).length] ?? templates[0];
    made.push(layer);
    const address = this.initialise(layer, template, count);
    const shared = template?.cells.filter(({ isPersonal }) => !isPersonal) ?? [];
    // Main may have written the count by hand. That cell is not copied, since each model has its own count.
    const odd =
      layer === "sem" &&
      shared.some(({ size }) => size <= 4) &&
      this.initialise(layer, undefined, ODD_COUNT, true);
    for (const cell of shared) {
      const isCount =
        odd &&
        cell.route.length === 1 &&
        this.session.peek(odd + cell.route[0], cell.size) === BigInt(ODD_COUNT);
      if (!isCount) this.set({ ...cell, root: address }, 0);
    }
    for (const cell of template?.cells ?? [])
      if (cell.isPersonal) this.personal.push({ ...cell, root: address });
    this.map.add(name, address, type, type.kind !== "struct");
    return address;
  }

  /** Makes the struct of a layer, with any count at 0. Returns how a processor calls each operation on it. */
  callsOn(layer: LayerName): (operation: OperationName, procnum?: number, word?: Word) => CCall {
    const mutex = layer === "cv" ? [this.make("lock", "mutex")] : [];
    const struct = this.make(layer, layer, 0);
    return (operation, procnum = 0, word = 0) => {
      const fn = this.program.operation(layer, operation);
      if (fn) return this.callOf(fn, [struct, ...mutex], procnum, word);
      return this.callOf(this.program.operation("lock", operation) as CFunction, mutex, procnum);
    };
  }

  /** How a processor calls an operation. */
  callOf(fn: CFunction, structs: readonly number[], procnum: number, value: Word = 0): CCall {
    const roles = this.setUp.roles.get(fn.name) ?? [];
    const left = [...structs];
    const args = roles.map((role) => {
      if (role === "struct") return left.shift() ?? 0;
      return role === "value" ? value : valueFor(role, procnum, this.setUp.firstNumber + procnum);
    });
    const resultBytes = hasResult(this.program, fn.name) ? fn.returns.size : 0;
    return { address: fn.start, args, wordAt: roles.indexOf("value"), resultBytes };
  }

  /** A processor's private memory at the start. No struct may be made after this. */
  memoryOf(procnum: number): string {
    if (this.memories.length === 0) {
      for (const { name, address, type } of this.setUp.variables)
        this.map.add(name, address, type, true);
      // Each processor may write to shared memory as it starts, so all start before any is used.
      for (let n = 0; n < this.setUp.processors; n++) this.memories[n] = this.start(n);
    }
    return this.memories[procnum];
  }

  private initialise(
    layer: LayerName,
    template: Template | undefined,
    count?: number,
    mayFail = false,
  ): number {
    const { program, session } = this;
    const bytes = structOf(program, layer).size + EXTRA_BYTES;
    const root = session.ask("map", bytes, template?.isPrivate ? 0 : 1);
    // Main may set a member before the init, which needs it, or afterwards. So it is set at both times.
    for (const cell of template?.cells ?? [])
      if (!cell.isPersonal && cell.route.length === 1) this.set({ ...cell, root }, 0);
    const how = layer === "lock" && this.setUp.releasesLock ? "unlock" : "init";
    // The models choose a semaphore's count, so only its init function can give them one.
    const init = template?.isBlank && layer !== "sem" ? undefined : program.operation(layer, how);
    const request = init && ({ ...this.callOf(init, [root], 0, count), mode: "plain" } as const);
    if (request && mayFail) session.run(request);
    else if (request) this.run(init, request);
    return root;
  }

  private start(procnum: number): string {
    const starter = this.program.function("semlab_processor");
    let memory = this.personal.reduce((now, cell) => this.set(cell, procnum, now), "");
    if (starter) memory = this.run(starter, { mode: "private", args: [procnum], procnum, memory });
    return this.session.runHelper("block_bystander", [], { mode: "private", memory }).memory;
  }

  /** Writes a cell. Given a processor's private `memory`, it returns that memory with the change. */
  private set(cell: Cell, procnum: number, memory?: string): string {
    const { root, route, size, pattern, stride = 0 } = cell;
    const how = { mode: memory === undefined ? "plain" : "private", memory } as const;
    const pointerAt = (at: number): number => Number(this.session.wordsAt(at, 1, memory)[0]);
    const number = this.setUp.firstNumber + procnum;
    const address = follow(root, route, pointerAt) + stride * number;
    const value = valueFor(pattern, procnum, number);
    // Behind a pointer that the library has left null, there is nothing to set.
    const reply = this.session.runHelper("poke", [address, size, value], how);
    return reply.outcome === "returned" ? reply.memory : (memory ?? "");
  }

  private run(fn: CFunction, request: Omit<CallRequest, "address">): string {
    const reply = this.session.run({ ...request, address: fn.start });
    if (reply.outcome === "returned") return reply.memory;
    throw mishapOf(this.program, reply, "The set-up", fn.name);
  }
}
