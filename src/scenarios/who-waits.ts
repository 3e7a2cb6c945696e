import { ASLEEP_ON, SPUN_ON } from "../machine/board.ts";
import { SEM_BYTES, semStats, WAITING } from "../sync/sem.ts";
import { columns } from "../text.ts";
import { type Layout, RETURNED } from "./layout.ts";
import type { Watched } from "./watchdog.ts";

/** A line for each processor of a hung run. Neighbours in the same state share one. */
export function whoWaits({ layout, board, program }: Watched, spinning: boolean[]): string[] {
  const groups: { first: number; last: number; job: string; state: string[] }[] = [];
  board.forEach((row, n) => {
    let state = ["running or stopped, outside any wait"];
    if (layout.status[n][RETURNED]) state = ["finished"];
    else if (row[ASLEEP_ON]) state = waitingOn(layout, "asleep", row[ASLEEP_ON] - 1, n);
    else if (spinning[n]) state = waitingOn(layout, "spinning", row[SPUN_ON], n);
    const job = program.role(n).replace(/ \d+$/, "");
    const group = groups.at(-1);
    if (group?.job === job && Bun.deepEquals(group.state, state)) group.last = n;
    else groups.push({ first: n, last: n, job, state });
  });
  return columns(
    groups.map(({ first, last, job, state }) => [
      first === last ? `P${first} ${program.role(first)}` : `P${first}-P${last} ${job}s`,
      ...state,
    ]),
  );
}

function waitingOn(layout: Layout, how: string, offset: number, procnum: number): string[] {
  for (const [name, s] of layout.sems) {
    if (offset < s.field.byteOffset || offset >= s.field.byteOffset + SEM_BYTES) continue;
    const isListed = s.field[WAITING + (procnum >> 5)] & (1 << (procnum & 31));
    const remark = how === "asleep" && !isListed ? ", not on the wait list" : "";
    return [`${how} on ${name}`, `count ${semStats(s).count}${remark}`];
  }
  for (const [name, lock] of layout.locks) {
    if (offset === lock.cell.byteOffset) return [`${how} on ${name}`, `value ${lock.cell[0]}`];
  }
  return [how];
}
