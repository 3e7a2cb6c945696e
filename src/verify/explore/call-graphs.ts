// Each call of C is a graph, found on demand: a node is where the code stops before a step, and an edge
// is a result that the explorer gives it. Models that make the same structs share their graphs.
import type { Value } from "../../explore/sim/step.ts";
import { Undecided } from "../../explore/sim/subject.ts";
import { N_PROC } from "../../machine/machine.ts";
import {
  type CallRequest,
  type CCall,
  glanceAt,
  type Reply,
  readReply,
} from "../runtime/session.ts";
import type { Instance } from "../set-up/instance.ts";
import { type CellPart, partsOf } from "./cells.ts";

const ACCESSES = ["load", "store", "exchange", "compare"];

export interface CallNode {
  readonly name: string;
  readonly reply: Reply;
  readonly request: CallRequest;
  readonly from: readonly [CallNode, Value] | undefined;
  readonly parts: readonly CellPart[];
  readonly next: Map<Value, CallNode>;
}

/** A guess about the solution has changed, so the search must start again. */
export class StartAgain extends Undecided {}

export class CallGraphs {
  private readonly firsts = new Map<string, CallNode>();
  /** By function and processor, and then by identity. */
  private readonly nodesOf = new Map<string, Map<string, CallNode>>();
  private count = 0;
  /** Each content of private memory that has been met, so that the explorer can have it as a number. */
  readonly memories: string[] = [];
  /** For each of those: how its signals stand, in words, once that has been asked. */
  readonly signals = new Map<number, string>();
  /** By address: what each cell holds at the start, once that has been asked. */
  readonly initials = new Map<number, Value>();
  private readonly memoryNumbers = new Map<string, number>();

  /** `instance` has made all its structs, at the addresses in `structs`. */
  constructor(
    readonly instance: Instance,
    readonly structs: readonly number[],
  ) {
    instance.memoryOf(0);
  }

  numberOf(memory: string): number {
    return this.memoryNumbers.getOrInsertComputed(memory, () => this.memories.push(memory) - 1);
  }

  /** Where a call first stops. `memory` is the number of the private memory that it starts with. */
  first(call: CCall, procnum: number, memory: number): CallNode {
    return this.firsts.getOrInsertComputed(
      `${call.address} ${call.args} ${procnum} ${memory}`,
      () =>
        this.discover(
          { ...call, mode: "steps", procnum, memory: this.memories[memory] },
          undefined,
        ),
    );
  }

  after(node: CallNode, result: Value): CallNode {
    const edge = edgeFor(result);
    return node.next.get(edge) ?? this.discover(node.request, [node, edge]);
  }

  /** The node that an edge leads to. The runtime's guesses give some of those beyond it too. */
  private discover(request: CallRequest, from: CallNode["from"]): CallNode {
    const tape: Value[] = [];
    for (let edge = from; edge; edge = edge[0].from) tape.push(edge[1]);
    const known = this.nodesOf.getOrInsertComputed(
      `${request.address} ${request.procnum}`,
      () => new Map(),
    );
    let [first, edge] = [undefined as CallNode | undefined, from];
    for (const stop of this.instance.session.runAhead({ ...request, tape: tape.reverse() })) {
      const { identity, result } = glanceAt(stop);
      const node = known.getOrInsertComputed(identity, () =>
        this.nodeFor(readReply(stop), request, edge),
      );
      if (node.reply.outcome === "learnt") this.startAgain(Number(node.reply.details[0]));
      edge?.[0].next.getOrInsert(edge[1], node);
      first ??= node;
      edge = [node, edgeFor(result)];
    }
    return first as CallNode;
  }

  /** The runtime may have found a tally at `address`. Guessing the rest of its array now saves new starts. */
  private startAgain(address: number): never {
    const { size, array } = this.instance.map.leafAt(address);
    if (array?.stride === size)
      this.instance.session.ask(
        "widen",
        address - size * array.index,
        size * Math.min(array.length, N_PROC),
      );
    this.firsts.clear();
    this.nodesOf.clear();
    throw new StartAgain("a guess about it keeps changing");
  }

  private nodeFor(reply: Reply, request: CallRequest, from: CallNode["from"]): CallNode {
    const { outcome, details } = reply;
    const parts = ACCESSES.includes(outcome)
      ? partsOf(this.instance.map, Number(details[0]), Number(details[1]))
      : [];
    return { name: `#${this.count++}`, reply, request, from, parts, next: new Map() };
  }
}

/** A result may come as a number or as a bigint, and must find the same edge either way. */
function edgeFor(result: Value): Value {
  return typeof result === "bigint" && result <= Number.MAX_SAFE_INTEGER ? Number(result) : result;
}
