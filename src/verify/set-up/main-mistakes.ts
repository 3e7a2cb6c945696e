// What main was seen to get wrong in its set-up.
import { figure } from "../../base/text.ts";
import type { Site } from "../../explore/sim/subject.ts";
import type { CProgram } from "../compile/program.ts";
import { type Finding, findingAt } from "../result.ts";
import type { Session } from "../runtime/session.ts";
import type { LayerName } from "../source/names.ts";
import { structOf } from "./conventions.ts";
import type { MainProcess } from "./run-main.ts";

const PAGE_BYTES = 4096;

/** The memory that one call of mmap, malloc or their like gave out. */
interface Block {
  readonly start: number;
  readonly bytes: number;
  readonly site: Site | undefined;
  /** It was made after a fork, so processes that existed by then do not share it. */
  readonly isLate: boolean;
}

export function blockAround(
  program: CProgram,
  session: Session,
  address: number,
): Block | undefined {
  const record = session.ask("block_around", address);
  if (!record) return undefined;
  const [start, bytes, pc, isLate] = [0, 8, 16, 24].map((at) =>
    Number(session.peek(record + at, 8)),
  );
  return { start, bytes, site: program.siteAt(pc), isLate: isLate !== 0 };
}

/** The struct that a process's first operation was called on. */
export function structUsedBy({ operation, args }: MainProcess): number {
  return Number(args[operation.parameters.findIndex(({ type }) => type.kind === "pointer")]);
}

/** `sharesAny`: whether the library can reach any shared memory, from a struct or from its variables. */
export function mistakeInMemory(
  program: CProgram,
  session: Session,
  layer: LayerName,
  users: readonly MainProcess[],
  sharesAny: boolean,
): Finding | undefined {
  const blocks = users.map((one) => blockAround(program, session, structUsedBy(one)));
  const areApart =
    blocks.every((block) => block?.isLate) &&
    new Set(blocks.map((block) => block?.start)).size === users.length;
  if (users.length > 1 && (!sharesAny || areApart)) {
    const where = sharesAny
      ? "Each process maps the struct for itself, after the fork"
      : "The struct is in private memory";
    const message = `${where}, so each has a copy of its own, and none sees what ${users[0].operation.name} does in another.`;
    return findingAt(blocks[0]?.site ?? users[0].site, "not-shared", message);
  }
  for (const [n, block] of blocks.entries()) {
    const needs = block ? structUsedBy(users[n]) - block.start + structOf(program, layer).size : 0;
    // The system rounds a mapping up to whole pages, so a small struct fits even in too small a one.
    if (!block || needs <= Math.ceil(block.bytes / PAGE_BYTES) * PAGE_BYTES) continue;
    const message = `The mapping has ${figure(block.bytes)} bytes, and the struct in it needs ${figure(needs)}.`;
    return findingAt(block.site, "small-mapping", message);
  }
}
