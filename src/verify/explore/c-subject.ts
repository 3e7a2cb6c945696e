// A C solution as the explorer's subject. Each call is a graph, found on demand: a node is where
// the C code stops before a step, and an edge is a result that the explorer gives it.
import { showValue } from "../../explore/sim/model.ts";
import type { SimMachine } from "../../explore/sim/sim-machine.ts";
import { PENDING, type Value } from "../../explore/sim/step.ts";
import {
  type CvOperations,
  type Feature,
  type FifoOperations,
  type Label,
  type LockOperations,
  named,
  type SemOperations,
  type Site,
  type Structs,
  type Subject,
} from "../../explore/sim/subject.ts";
import type { CFunction } from "../compile/debug-info.ts";
import type { Program } from "../compile/program.ts";
import { Mishap, mishapOf } from "../runtime/mishaps.ts";
import { FIRST_PID, type Reply, type Request, STEPS } from "../runtime/session.ts";
import { argumentsFor } from "../set-up/conventions.ts";
import type { Instance } from "../set-up/instance.ts";
import type { Leaf } from "../set-up/memory-map.ts";
import { type LayerName, type OperationName, operationsOf } from "../source/names.ts";
import { access, cellValue, type Piece, piecesOf } from "./cells.ts";

/** The cell of processor n's private memory is this + n. */
const OWN_MEMORY = 2 ** 49;
/** No model has more processors. A signal to any other finds it busy elsewhere. */
const MOST_PROCESSORS = 8;
const LONGEST_CALL = 5000;

type Operations = LockOperations & SemOperations & CvOperations & FifoOperations;

interface Node {
  readonly name: string;
  readonly reply: Omit<Reply, "stack">;
  readonly request: Request;
  readonly from: readonly [Node, Value] | undefined;
  readonly pieces: readonly Piece[];
  readonly next: Map<Value, Node>;
}

export function featuresOf(layers: readonly LayerName[]): Set<Feature> {
  return new Set(layers.flatMap(operationsOf).filter((operation) => operation !== "init"));
}

/** For one model. `instance` has been started, and has made no struct yet. */
export function cSubject(features: ReadonlySet<Feature>, instance: Instance): Subject {
  const structs = new CStructs(instance);
  return { features, longestCall: LONGEST_CALL, structsOn: (machine) => structs.on(machine) };
}

class CStructs implements Structs {
  private readonly program: Program;
  private readonly addresses = new Map<string, number>();
  private readonly nodes = new Map<string, Node>();
  private readonly leaves = new Map<number, Leaf>();
  /** The contents of private memory, by number. */
  private readonly owns: string[] = [];
  private readonly mutexes = new Map<object, number>();
  private machine!: SimMachine;
  private current: Node | undefined;

  constructor(private readonly instance: Instance) {
    this.program = instance.program;
  }

  /** A search that starts again has a new machine, but keeps the structs and the graphs. */
  on(machine: SimMachine): this {
    this.machine = machine;
    return this;
  }

  lock(name: string): LockOperations {
    const address = this.make("lock", name);
    const operations = this.operations("lock", [address]);
    this.mutexes.set(operations, address);
    return operations;
  }

  sem(name: string, count: number): SemOperations {
    return this.operations("sem", [this.make("sem", name, count)]);
  }

  cv(name: string, mutex: object): CvOperations {
    return this.operations("cv", [this.make("cv", name), this.mutexes.get(mutex) ?? 0]);
  }

  /** It was built with 2 slots, of which it may keep one free. */
  fifo(): FifoOperations {
    return { ...this.operations("fifo", [this.make("fifo", "")]), holds: 1 };
  }

  initial(address: number): Value {
    if (address < 0) return 0;
    const { instance } = this;
    if (address >= OWN_MEMORY)
      return this.numberOf(instance.ownMemory(this.procnumOf(address - OWN_MEMORY)));
    const { size } = this.leaves.get(address) as Leaf;
    return cellValue(instance.session.ask("peek", address, size), size);
  }

  label(address: number): Label | undefined {
    if (address >= OWN_MEMORY) return { name: "private memory", kind: "hidden" };
    const leaf = this.leaves.get(address);
    if (!leaf) return undefined;
    const show = (value: Value): string => {
      const number = (leaf.type?.isSigned ? BigInt.asIntN : BigInt.asUintN)(
        8 * leaf.size,
        BigInt(value),
      );
      const procnum = Number(number) - FIRST_PID;
      return procnum >= 0 && procnum < MOST_PROCESSORS ? `pid of P${procnum}` : showValue(number);
    };
    const isWord = leaf.size === 8 && /^\w+\[/.test(leaf.name);
    return { name: leaf.name, kind: isWord ? "word" : leaf.type ? "value" : "hidden", show };
  }

  site(error?: unknown): Site | undefined {
    return error instanceof Mishap ? error.site : this.current && this.siteOf(this.current);
  }

  home(name: string): Site | undefined {
    return this.program.home(name);
  }

  private make(layer: LayerName, name: string, count?: number): number {
    return this.addresses.getOrInsertComputed(name, () => this.instance.make(layer, name, count));
  }

  private operations(layer: LayerName, pointers: readonly number[]): Operations {
    const operations: Record<string, unknown> = {};
    for (const operation of operationsOf(layer)) {
      const fn = this.program.operation(layer, operation) as CFunction;
      const call = (word?: bigint): unknown =>
        resultOf(operation, fn, this.run(fn, operation, pointers, word));
      if (fn) operations[operation] = named(fn.name, call);
    }
    return operations as unknown as Operations;
  }

  private run(
    fn: CFunction,
    operation: OperationName,
    pointers: readonly number[],
    word: bigint | undefined,
  ): bigint {
    const { machine } = this;
    const cell = OWN_MEMORY + machine.procnum;
    const sumUp = machine.summaries();
    const own = machine.step("load", cell) as number;
    const procnum = this.procnumOf(machine.procnum);
    let node = this.nodes.getOrInsertComputed(
      `${fn.start} ${pointers} ${word} ${machine.procnum} ${own}`,
      () => {
        const args = argumentsFor(fn, pointers, procnum, word);
        return this.discover(
          { mode: "steps", address: fn.start, args, procnum, own: this.owns[own] },
          undefined,
        );
      },
    );
    try {
      while (node.reply.outcome !== "returned") {
        this.current = node;
        sumUp(node.name);
        const result = this.take(node, fn);
        let next = node.next.get(result);
        if (!next) {
          next = this.discover(node.request, [node, result]);
          node.next.set(result, next);
        }
        node = next;
      }
    } finally {
      this.current = undefined;
    }
    const value = node.reply.details[0];
    sumUp(`=${resultOf(operation, fn, value)} ${this.numberOf(node.reply.own)}`);
    machine.step("store", cell, this.numberOf(node.reply.own));
    sumUp(`=${resultOf(operation, fn, value)}`);
    return value;
  }

  /** Takes the step at which a node has stopped, and returns its result. */
  private take(node: Node, fn: CFunction): Value {
    const { machine } = this;
    const { outcome, details } = node.reply;
    const me = -1 - machine.procnum;
    switch (outcome) {
      case "load":
      case "store":
      case "exchange": {
        const beyond =
          outcome !== "load" && node.pieces.find(({ leaf }) => leaf.beyond !== undefined);
        if (!beyond) return access(machine, outcome, node.pieces, details[2]);
        const what = `P${machine.procnum} writes past the end of its struct in ${fn.name}.`;
        throw new Mishap(what, this.siteOf(node));
      }
      case "signal":
        return details[0] < MOST_PROCESSORS ? machine.step("signal", -1 - Number(details[0])) : 0;
      case "poll":
        return machine.step("poll", me);
      case "sleep":
      case "sleep-deaf":
        return machine.step("resume", me, outcome === "sleep" ? PENDING : 0);
      default:
        throw mishapOf(node.reply, `P${machine.procnum}`, `in ${fn.name}`, this.siteOf(node));
    }
  }

  private discover(request: Request, from: Node["from"]): Node {
    const tape: Value[] = [];
    for (let edge = from; edge; edge = edge[0].from) tape.push(edge[1]);
    const { stack, ...reply } = this.instance.session.run({ ...request, tape: tape.reverse() });
    const { outcome, details, pcs, own } = reply;
    const isStep = (STEPS as readonly string[]).includes(outcome);
    const key = `${outcome} ${details} ${pcs} ${request.procnum} ${request.address} ${own.length} ${own}${stack}`;
    return this.nodes.getOrInsertComputed(key, () => {
      const isAccess = isStep && details[1] > 0n;
      const pieces = isAccess
        ? piecesOf(this.instance.map, Number(details[0]), Number(details[1]))
        : [];
      for (const { leaf } of pieces) this.leaves.set(leaf.address, leaf);
      return { name: `#${this.nodes.size}`, reply, request, from, pieces, next: new Map() };
    });
  }

  /** Taking a lock is one line of whoever takes it. */
  private siteOf({ reply: { pcs } }: Node): Site | undefined {
    const { program } = this;
    const ofLock = Object.values(program.facts.layers.lock ?? {});
    const outer = pcs.find(
      (pc) => program.siteAt(pc) && !ofLock.includes(program.functionAt(pc - 1)?.name ?? ""),
    );
    return program.siteAt(outer ?? pcs[0]);
  }

  /** With few processors allowed, the one that comes afterwards is the first again. */
  private procnumOf(processor: number): number {
    return processor % this.instance.setUp.processors;
  }

  private numberOf(own: string): number {
    const known = this.owns.indexOf(own);
    return known >= 0 ? known : this.owns.push(own) - 1;
  }
}

/** Only as much of the register counts as the function's type says. */
function resultOf(
  operation: OperationName,
  { returns }: CFunction,
  register: bigint,
): Value | undefined {
  if (operation !== "read" && operation !== "try") return undefined;
  const value = (returns.isSigned ? BigInt.asIntN : BigInt.asUintN)(8 * returns.size, register);
  return operation === "read" ? BigInt.asUintN(64, value) : Number(value);
}
