// What each fault does to the source.
import type { FaultName } from "./faults.ts";
import { type Code, type Edit, misfit, type Piece } from "./syntax.ts";

/** `widen` makes the edit that puts a yield before a piece, for a fault that `addsYield`. */
type Breaker = (code: Code, widen: (piece: Piece) => Edit) => Edit[];

const SUSPEND = "$MACHINE.suspend($STRUCT, $_)";

export const EDITS: Record<FaultName, Breaker> = {
  "no-lock"(code) {
    const statements = code.body("spinLock").statements();
    const loops = statements.filter((statement) => statement.find("tas($_)").length > 0);
    return loops.length > 0
      ? loops.map((loop) => loop.remove())
      : misfit("spinLock has no tas($_)");
  },

  "split-tas"(code) {
    const exchange = code.one("tas", "$MACHINE.exchange($CELLS, $AT, $VALUE)");
    const [machine, cells, at, value] = ["MACHINE", "CELLS", "AT", "VALUE"].map((name) =>
      exchange.part(name),
    );
    const previous = exchange.unused("previous");
    return [
      exchange.precede(`const ${previous} = ${cells}[${at}];`),
      exchange.precede(`${machine}.store(${cells}, ${at}, ${value});`),
      exchange.replace(previous),
    ];
  },

  "sem-no-lock": (code) =>
    code.all("semTry", "spinLock($_)", "spinUnlock($_)").map((call) => call.remove()),

  "lost-wakeup": (code, widen) => [
    code.one("semWait", "$_.mask()").remove(),
    widen(code.one("semWait", SUSPEND)),
  ],

  "late-enlist"(code, widen) {
    const suspend = code.one("semWait", SUSPEND);
    const earlier = (...patterns: string[]): Piece[] =>
      suspend.block.find(...patterns).filter(({ start }) => start < suspend.start);
    const [join] = earlier("$_[$_] |= $_", "$_[$_] = $_");
    const lock = earlier("spinUnlock($LOCK)").at(-1)?.part("LOCK");
    if (!join || !lock) misfit("semWait does not join, unlock and suspend in one block");
    return [join.precede(`spinUnlock(${lock});`), widen(join), join.precede(`spinLock(${lock});`)];
  },

  "one-wait-slot"(code) {
    const join = code.one("semWait", "$LIST |= $BIT", "$LIST = $LIST | $BIT");
    return [join.replace(`${join.part("LIST")} = ${join.part("BIT")}`)];
  },

  "fifo-no-mutex"(code) {
    // The mutex is the semaphore that a writer both takes and gives back.
    const takes = code.all("fifoWr", "semTry($SEM)", "semWait($SEM)");
    for (const give of code.all("fifoWr", "semInc($SEM)")) {
      const take = takes.find((call) => call.part("SEM") === give.part("SEM"));
      if (take) return [take.statement.remove(), give.remove()];
    }
    return misfit("fifoWr has no semaphore that it both takes and gives back");
  },

  "lock-order"(code) {
    const [wait] = code.body("fifoWr").find("semWait($_)");
    const post = code.body("fifoWr").find("semInc($_)").at(-1);
    if (!wait || !post) misfit("fifoWr has no semWait and semInc of its own");
    return [wait.replace(post.text), post.replace(wait.text)];
  },
};

export function yieldBefore(piece: Piece, code: Code): Edit {
  const suspend = code.one("semWait", SUSPEND);
  const call = `${suspend.part("MACHINE")}.yieldCpu(${suspend.part("STRUCT")}, Infinity);`;
  return piece.precede(`${call} /* widens the window */`);
}
