// What main was seen to get wrong in its set-up.
import { figure } from "../../base/text.ts";
import { type Finding, findingAt } from "../result.ts";
import type { LayerName } from "../source/names.ts";
import { structOf } from "./conventions.ts";
import type { MainProcess, MainRecord, WrittenCell } from "./main-record.ts";
import type { Cell, SetUp } from "./set-up.ts";

const PAGE_BYTES = 4096;

/** A struct that main initialised or used. `isPrivate` is as in a `Template`. */
export interface MainStruct {
  readonly layer: LayerName;
  readonly isPrivate: boolean;
  /** It is in shared memory, or points into some. */
  readonly sharesAny: boolean;
  /** Nothing has written to it, though there is an init function. */
  readonly isBlank: boolean;
  readonly written: readonly WrittenCell[];
}

/**
 * `sharesAny` is whether the library can reach any shared memory. `myProcnum` is given if the
 * operations rely on it, and `isSupplied` if the harness sets it where main does not.
 */
export function judgeMain(
  record: MainRecord,
  structs: readonly MainStruct[],
  sharesAny: boolean,
  myProcnum: Cell | undefined,
  isSupplied: boolean,
): Pick<SetUp, "mistakes" | "suspected" | "unseen"> {
  const { program, main, processes, sleepers } = record;
  const mistakes = program.layers.flatMap((one) => mistakeInMemory(record, one, sharesAny) ?? []);
  const [suspected, unseen] = [[] as Finding[], [] as string[]];

  const twin = twinAmong(record, myProcnum);
  const numberOf = (one: MainProcess): bigint => record.valueIn(one, myProcnum as Cell);
  if (twin) {
    const message = `Several processes call ${twin.operation.name} with my_procnum = ${numberOf(twin)}.`;
    suspected.push(findingAt(twin.site, "same-number", message));
  } else if (myProcnum && isSupplied && new Set(processes.map(numberOf)).size < 2)
    unseen.push(`${main.path} was not seen to give any process a my_procnum of its own`);

  for (const { layer } of structs.filter(({ isBlank }) => isBlank)) {
    const [{ site, operation }] = record.usersOf(layer);
    const message = `${operation.name} is called on a struct that was never initialised.`;
    const finding = findingAt(site, "not-initialised", message);
    // A blank semaphore has no permit, which is certain to do harm only if everyone waits for one.
    if (layer !== "sem") suspected.push(finding);
    else if (sleepers.length === processes.length) mistakes.push(finding);
    else unseen.push(`${main.path} was not seen to initialise its semaphore`);
  }
  // Main's delays are skipped, and one of them may keep this from doing harm.
  const late = program.siteAt(record.session.ask("late_init"));
  if (late)
    unseen.push(`${late.file}:${late.line} initialises a struct again while it may be in use`);
  return { mistakes, suspected, unseen };
}

/** A process that may sleep in the same call on the same struct as another, and has the same number. */
export function twinAmong(record: MainRecord, myProcnum?: Cell): MainProcess | undefined {
  if (!myProcnum) return undefined;
  const alike = Map.groupBy(
    record.sleepers,
    (one) => `${one.operation.name} ${one.struct} ${record.valueIn(one, myProcnum)}`,
  );
  return alike.values().find(({ length }) => length > 1)?.[1];
}

function mistakeInMemory(
  record: MainRecord,
  layer: LayerName,
  sharesAny: boolean,
): Finding | undefined {
  const { program, session } = record;
  const users = record.usersOf(layer);
  const blocks = users.map(({ struct }) => session.blockAround(struct));
  const areApart =
    blocks.every((block) => block?.isLate) &&
    new Set(blocks.map((block) => block?.start)).size === users.length;
  if (users.length > 1 && (!sharesAny || areApart)) {
    const where = sharesAny
      ? "Each process maps the struct for itself, after the fork"
      : "The struct is in private memory";
    const message = `${where}, so each has a copy of its own, and none sees what ${users[0].operation.name} does in another.`;
    return findingAt(program.siteAt(blocks[0]?.pc ?? 0) ?? users[0].site, "not-shared", message);
  }
  for (const [n, block] of blocks.entries()) {
    const needs = block ? users[n].struct - block.start + structOf(program, layer).size : 0;
    // The system rounds a mapping up to whole pages, so a small struct fits even in too small a one.
    if (!block || needs <= Math.ceil(block.bytes / PAGE_BYTES) * PAGE_BYTES) continue;
    const message = `The mapping has ${figure(block.bytes)} bytes, and the struct in it needs ${figure(needs)}.`;
    return findingAt(program.siteAt(block.pc), "small-mapping", message);
  }
}
