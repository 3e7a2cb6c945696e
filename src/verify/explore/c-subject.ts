// A C solution as the explorer's subject.
import { constants } from "node:os";
import { listed } from "../../base/text.ts";
import { namesIn } from "../../base/usage-error.ts";
import { showValue } from "../../explore/sim/model.ts";
import type { SimMachine } from "../../explore/sim/sim-machine.ts";
import { PENDING, type Value } from "../../explore/sim/step.ts";
import {
  type CvOperations,
  type FifoOperations,
  type Label,
  type LockOperations,
  named,
  type SemOperations,
  type Site,
  type Structs,
} from "../../explore/sim/subject.ts";
import { N_PROC } from "../../machine/machine.ts";
import type { CFunction, CType } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import { Mishap, mishapOf } from "../runtime/mishaps.ts";
import { CONSTANTS } from "../runtime/protocol.ts";
import { changesIn, PROCESS } from "../runtime/session.ts";
import { hasResult } from "../set-up/conventions.ts";
import { isShared } from "../set-up/memory-map.ts";
import { type LayerName, workOf } from "../source/names.ts";
import { CLines, type Position } from "./c-lines.ts";
import type { CallGraphs, CallNode } from "./call-graphs.ts";
import { access, cellValue } from "./cells.ts";

/** The cell of processor n's private memory is this + n. */
const PRIVATE_MEMORY = 2 ** 49;
/** No model has more processors. A signal to any other finds it busy elsewhere. */
const MOST_PROCESSORS = 8;

type Operations = LockOperations & SemOperations & CvOperations & FifoOperations;

export interface StructOrder {
  readonly layer: LayerName;
  readonly name: string;
  readonly count?: number;
}

export interface Variant {
  /** How many words the FIFO holds. */
  readonly holds: number;
  /** Test-and-set is a read and then a write, for the cross-check. */
  readonly isTasSplit: boolean;
  /** The graphs of an instance that has made these structs. */
  graphsFor(orders: readonly StructOrder[]): CallGraphs;
}

export class CStructs extends CLines implements Structs {
  private readonly orders: StructOrder[] = [];
  private readonly mutexes = new Map<object, number>();
  private made: CallGraphs | undefined;

  constructor(
    private readonly machine: SimMachine,
    program: CProgram,
    private readonly variant: Variant,
  ) {
    super(program);
  }

  /** The structs are made together, once the model has said which it wants. */
  get graphs(): CallGraphs {
    this.made ??= this.variant.graphsFor(this.orders);
    return this.made;
  }

  lock(name: string): LockOperations {
    const operations = this.order({ layer: "lock", name });
    this.mutexes.set(operations, this.orders.length - 1);
    return operations;
  }

  sem(name: string, count: number): SemOperations {
    return this.order({ layer: "sem", name, count });
  }

  cv(name: string, mutex: object): CvOperations {
    return this.order({ layer: "cv", name }, this.mutexes.get(mutex) ?? 0);
  }

  /** Its size was fixed when it was built. */
  fifo(): FifoOperations {
    return { ...this.order({ layer: "fifo", name: "" }), holds: this.variant.holds };
  }

  initial(address: number): Value {
    if (address < 0) return 0;
    const { graphs } = this;
    if (address >= PRIVATE_MEMORY)
      return graphs.numberOf(graphs.instance.memoryOf(this.procnumOf(address - PRIVATE_MEMORY)));
    return graphs.initials.getOrInsertComputed(address, () => {
      const { size } = graphs.instance.map.leafAt(address);
      return cellValue(graphs.instance.session.peek(address, size), size);
    });
  }

  label(address: number): Label | undefined {
    if (address >= PRIVATE_MEMORY) return { name: "private memory", kind: "hidden" };
    if (!isShared(address)) return undefined;
    const { name, size, type, array, nesting, isOpaque } = this.graphs.instance.map.leafAt(address);
    const show = (value: Value): string => {
      const number = numberIn(BigInt(value), type ?? { size });
      const processor = this.processorWith(Number(number) - CONSTANTS.FIRST_PID);
      return processor === undefined ? showValue(number) : `pid of P${processor}`;
    };
    const isWord =
      size === 8 && array && nesting === 1 && this.orders.some(({ layer }) => layer === "fifo");
    const kind = isWord ? "word" : type && !isOpaque ? "value" : "hidden";
    return { name, kind, isElement: Boolean(array), show };
  }

  heedsSleepResult(): boolean {
    const node = this.position?.node as CallNode;
    const taken =
      [...node.next.keys()].find((result) => !(Number(result) & CONSTANTS.WITHOUT_ERROR)) ?? 0;
    const [usual, other] = [taken, Number(taken) | CONSTANTS.WITHOUT_ERROR].map(
      (result) => this.graphs.after(node, result).reply,
    );
    return usual.outcome !== other.outcome || `${usual.pcs}` !== `${other.pcs}`;
  }

  unsharedWrite(): { name: string; site: Site | undefined } | undefined {
    const changed = changesIn(this.position?.node?.reply.memory ?? "");
    const { map, session } = this.graphs.instance;
    const pointer = map.unshared.find(({ address, size }) =>
      changed.some((at) => at + 8 > address && at < address + size),
    );
    const block = pointer && session.blockAround(pointer.address);
    return pointer && { name: pointer.name, site: this.source.siteAt(block?.pc ?? 0) };
  }

  signalState(): string {
    const { instance, memories, signals } = this.graphs;
    return signals.getOrInsertComputed(this.loadMemoryNumber(), (number) => {
      const words = instance.session.signalsOf(memories[number]);
      return `${signalsIn(words[PROCESS.mask])} blocked and ${signalsIn(words[PROCESS.other_handlers])} with a handler`;
    });
  }

  /** With few processors allowed, the one that comes afterwards is the first again. */
  procnumOf(processor: number): number {
    const { processors, firstNumber } = this.graphs.instance.setUp;
    const number = this.machine.numbers[processor];
    return number === undefined ? processor % processors : number - firstNumber;
  }

  private loadMemoryNumber(): number {
    return this.machine.step("load", PRIVATE_MEMORY + this.machine.procnum) as number;
  }

  private processorWith(procnum: number): number | undefined {
    if (!(procnum >= 0 && procnum < N_PROC)) return undefined;
    for (let n = 0; n < MOST_PROCESSORS; n++) if (this.procnumOf(n) === procnum) return n;
  }

  /** Orders a struct, and returns its operations. `others` are earlier structs that they also take. */
  private order(order: StructOrder, ...others: number[]): Operations {
    const structs = [this.orders.push(order) - 1, ...others];
    const operations: Record<string, unknown> = {};
    for (const operation of workOf(order.layer)) {
      const fn = this.source.operation(order.layer, operation);
      if (!fn) continue;
      const run = named(fn.name, (word?: bigint) => this.run(fn, structs, word));
      operations[operation] = Object.assign(run, { isResumable: true });
    }
    return operations as unknown as Operations;
  }

  private run(fn: CFunction, orders: readonly number[], word?: bigint): Value | undefined {
    const { machine, graphs } = this;
    const procnum = this.procnumOf(machine.procnum);
    const structs = orders.map((order) => graphs.structs[order]);
    const call = graphs.instance.callOf(fn, structs, procnum, word);
    return this.runFrom({ procnum, fn, call }, () =>
      graphs.first(call, procnum, this.loadMemoryNumber()),
    );
  }

  /** Takes the call's steps from the node that `begin` gives, until it returns. */
  private runFrom(position: Position, begin: () => CallNode): Value | undefined {
    const { machine, graphs } = this;
    const sumUp = machine.summaries();
    this.position = position;
    position.node = undefined;
    try {
      let node = begin();
      for (;;) {
        const here = node;
        position.node = node;
        sumUp(node.name, () => this.runFrom(position, () => here));
        if (node.reply.outcome === "returned") break;
        node = graphs.after(node, this.take(node, position.fn));
      }
      const result = this.resultOf(position.fn, node.reply.details[0]);
      machine.step("store", PRIVATE_MEMORY + machine.procnum, graphs.numberOf(node.reply.memory));
      sumUp(`=${result}`);
      return result;
    } finally {
      this.position = undefined;
    }
  }

  /** Only as much of the register counts as the function's type says. */
  private resultOf({ name, returns }: CFunction, register: bigint): Value | undefined {
    if (!hasResult(this.source, name)) return undefined;
    const value = numberIn(register, returns);
    return this.operationOf(name) === "read" ? BigInt.asUintN(64, value) : Number(value);
  }

  /** Takes the step at which a node has stopped, and returns its result. */
  private take({ reply, parts }: CallNode, fn: CFunction): Value {
    const { machine } = this;
    const { outcome, details } = reply;
    const [me, who] = [-1 - machine.procnum, `P${machine.procnum}`];
    if (outcome !== "load" && parts.some(({ leaf }) => leaf.isBeyond)) {
      const message = `${who} writes past the end of its struct in ${fn.name}.`;
      throw new Mishap("store", message, "out-of-bounds", this.site());
    }
    switch (outcome) {
      case "load":
      case "store":
        return access(machine, outcome, parts, details[2]);
      case "exchange":
      case "compare": {
        if (!this.variant.isTasSplit)
          return access(machine, outcome, parts, details[2], details[3]);
        const old = access(machine, "load", parts);
        if (outcome === "exchange" || BigInt(old) === details[3])
          access(machine, "store", parts, details[2]);
        return old;
      }
      case "signal": {
        const target = this.processorWith(Number(details[0]));
        const kind = details[2] ? "signedSignal" : "signal";
        return target === undefined ? 0 : machine.step(kind, -1 - target, Number(details[2]));
      }
      case "poll":
        return machine.step("poll", me);
      case "sleep":
        if (machine.areSleepsWatched) machine.step("sleep", me);
        return machine.step("resume", me, details[0] ? PENDING : 0);
      default:
        throw mishapOf(this.source, reply, who, fn.name);
    }
  }
}

function numberIn(bytes: bigint, { size, isSigned }: Pick<CType, "size" | "isSigned">): bigint {
  return (isSigned ? BigInt.asIntN : BigInt.asUintN)(8 * size, bytes);
}

/** The signals of a set, other than SIGUSR1, in a few words. */
function signalsIn(set: bigint): string {
  const names = namesIn(constants.signals).filter(
    (name) => name !== "SIGUSR1" && (set >> BigInt(constants.signals[name] - 1)) & 1n,
  );
  if (names.length > 3) return `${names.length} other signals`;
  return listed(names, "and") || "no other signal";
}
