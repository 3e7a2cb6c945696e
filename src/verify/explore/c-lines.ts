// Which line of a C solution is running, told from where the runtime has stopped it.
import { type Operation, type Site, Violation } from "../../explore/sim/subject.ts";
import type { CFunction } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import type { CCall } from "../runtime/session.ts";
import type { CallNode } from "./call-graphs.ts";

/** What the C code is doing, when the explorer asks: beginning a call, or stopped at a node. */
export interface Position {
  readonly procnum: number;
  readonly fn: CFunction;
  readonly call: CCall;
  node?: CallNode;
}

export class CLines {
  position: Position | undefined;

  constructor(readonly source: CProgram) {}

  operationOf(name: string): Operation | undefined {
    return this.source.operations.get(name)?.operation as Operation;
  }

  site(error?: unknown): Site | undefined {
    if (error instanceof Violation) return error.site;
    const { source, position } = this;
    const reply = position?.node?.reply;
    if (!reply) return undefined;
    if (reply.outcome === "returned")
      return source.returnOf(position.fn, reply.lastBlocks) ?? source.home(position.fn.name);
    const inSolution = reply.pcs.filter((pc) => source.siteAt(pc));
    const outermostOfLock = inSolution.findLastIndex((pc) => this.isOf("lock", pc));
    return source.siteAt(inSolution[outermostOfLock + 1] ?? inSolution[0]);
  }

  frames(): Site[] {
    const reply = this.position?.node?.reply;
    const pcs = !reply || reply.outcome === "returned" ? [] : reply.pcs;
    return pcs.flatMap((pc) => this.source.siteAt(pc) ?? []).reverse();
  }

  isInside(layer: "lock" | "sem"): boolean {
    return this.position?.node?.reply.pcs.some((pc) => this.isOf(layer, pc)) ?? false;
  }

  maskSite(): Site | undefined {
    return this.source.siteAt(this.position?.node?.reply.maskedAt ?? 0);
  }

  /** A tas that the solution has written counts as part of its lock. */
  private isOf(layer: "lock" | "sem", pc: number): boolean {
    const name = this.source.functionAt(pc)?.name ?? "";
    return this.source.namesOf(layer).includes(name) || (layer === "lock" && name === "tas");
  }
}
