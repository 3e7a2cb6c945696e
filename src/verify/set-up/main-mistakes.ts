// What main was seen to get wrong in its set-up.
import { figure } from "../../base/text.ts";
import { type Finding, findingAt } from "../result.ts";
import { CONSTANTS } from "../runtime/protocol.ts";
import type { LayerName } from "../source/names.ts";
import { structOf } from "./conventions.ts";
import type { MainProcess, MainRecord } from "./main-record.ts";
import { type Area, isShared } from "./memory-map.ts";
import type { Cell, SetUp, Template } from "./set-up.ts";

const PAGE_BYTES = 4096;

/**
 * `ofVariables` is the memory that the library's variables lead to. `myProcnum` is given if the
 * operations rely on it, and `isSupplied` if the harness sets it where main does not.
 */
export function judgeMain(
  record: MainRecord,
  templates: readonly Template[],
  ofVariables: readonly Area[],
  myProcnum: Cell | undefined,
  isSupplied: boolean,
): Pick<SetUp, "mistakes" | "suspected" | "unseen"> {
  const { program, main, processes, sleepers } = record;
  const used = program.layers.flatMap((layer) =>
    record.usersOf(layer).flatMap(({ struct }) => record.areasOf(layer, struct)),
  );
  const sharesAny = [...ofVariables, ...used].some(({ address }) => isShared(address));
  const mistakes = program.layers.flatMap((one) => mistakeInMemory(record, one, sharesAny) ?? []);
  const [suspected, unseen] = [[] as Finding[], [] as string[]];

  const twin = twinAmong(record, myProcnum);
  const numberOf = (one: MainProcess): bigint => record.valueIn(one, myProcnum as Cell);
  if (twin) {
    const message = `Several processes call ${twin.operation.name} with my_procnum = ${numberOf(twin)}.`;
    suspected.push(findingAt(twin.site, "same-number", message));
  } else if (myProcnum && isSupplied && new Set(processes.map(numberOf)).size < 2)
    unseen.push(`${main.path} was not seen to give any process a my_procnum of its own`);

  for (const { layer } of templates.filter(({ isBlank }) => isBlank)) {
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

/** Whether main uses a struct that nothing has written to, or that it has cleared and left so. */
export function isBlank(
  record: MainRecord,
  layer: LayerName,
  at: number,
  hadInit: boolean,
): boolean {
  const { size } = structOf(record.program, layer);
  const writers = record.writersOf(at, size).filter(Boolean);
  if (writers.length === 0) return size > 0 && !hadInit;
  // Clearing a semaphore does initialise it, to 0.
  const isByMain = layer !== "sem" && writers.every((one) => one === CONSTANTS.BY_MAIN);
  return isByMain && !record.session.read(at, size).some(Boolean);
}

/** The highest number that main gives a sleeper of its own accord, and what to say if it is too high. */
export function highestNumber(
  record: MainRecord,
  numbers: ReadonlyMap<number, number>,
): SetUp["highest"] {
  const numberOf = ({ pid }: MainProcess): number => numbers.get(pid) ?? 0;
  const [last] = record.sleepers.toSorted((a, b) => numberOf(b) - numberOf(a));
  if (!last || record.main.args.length > 0) return undefined;
  const message = `A process calls ${last.operation.name} with the number ${numberOf(last)}, which is past the end of the wait list.`;
  return { number: numberOf(last), finding: findingAt(last.site, "out-of-bounds", message) };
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
