// What each break does to the source. A break has several forms. The first changes a statement, and reads
// best. The last changes the seam between two layers, which every design has.
import type { Fault, FaultName } from "./faults.ts";
import { type Code, type Edit, misfit, type Piece } from "./syntax.ts";

/** `widen` makes the edit that puts a yield before a piece, for a break that `addsYield`. */
export type Breaker = (code: Code, widen: (piece: Piece) => Edit) => Edit[];

/** Its other fields replace those of the break's row in `FAULTS`. */
export interface Form extends Partial<Fault> {
  readonly edit: Breaker;
  readonly isAtSeam?: boolean;
}

export const SUSPEND = "$MACHINE.suspend($STRUCT, $_)";
const NOTHING = "() => {}";
/** How many statements of semWait are tried as the one that joins the wait list. */
const JOINS_TRIED = 5;

export const FORMS: Record<FaultName, Form[]> = {
  "no-lock": [
    {
      edit(code) {
        const loops = code
          .body("spinLock")
          .statements()
          .filter((statement) => statement.find("tas($_)").length > 0);
        return loops.length > 0
          ? loops.map((loop) => loop.remove())
          : misfit("spinLock has no tas($_)");
      },
    },
    { isAtSeam: true, edit: (code) => [code.body("spinLock").returnAtOnce()] },
  ],

  "split-tas": [
    {
      edit(code) {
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
    },
    {
      isAtSeam: true,
      edit: (code) =>
        code
          .anywhere(
            "$_.exchange($CELLS, $AT, $VALUE)",
            "$_.compareExchange($CELLS, $AT, $_, $VALUE)",
            "Atomics.or($CELLS, $AT, $VALUE)",
          )
          .map((call) => {
            const cell = `${call.part("CELLS")}, ${call.part("AT")}`;
            return call.replace(
              `Array.of(Atomics.load(${cell}), Atomics.store(${cell}, ${call.part("VALUE")}))[0]`,
            );
          }),
    },
  ],

  "sem-no-lock": [
    {
      edit: (code) =>
        code.all("semTry", "spinLock($_)", "spinUnlock($_)").map((call) => call.remove()),
    },
    {
      isAtSeam: true,
      why: "The semaphore's spinLock and spinUnlock do nothing, so two processors can take the same permit or overwrite each other's count.",
      expected: ["corruption", "hang", "crash"],
      edit: (code) => code.replaceImports({ spinLock: () => NOTHING, spinUnlock: () => NOTHING }),
    },
  ],

  "lost-wakeup": [
    {
      isAtSeam: true,
      edit: (code, widen) => [
        ...code.anywhere("$_.mask()").map((call) => call.remove()),
        ...code.anywhere(SUSPEND).map(widen),
      ],
    },
  ],

  "late-enlist": Array.from({ length: JOINS_TRIED }, (_, n) => ({
    edit: (code, widen) => unlockBeforeJoin(code, widen, n),
  })),

  "one-wait-slot": [
    {
      edit(code) {
        const join = code.one("semWait", "$LIST |= $BIT", "$LIST = $LIST | $BIT");
        return [join.replace(`${join.part("LIST")} = ${join.part("BIT")}`)];
      },
    },
    {
      isAtSeam: true,
      why: "Only one processor's entry in the wait list leads to a wake-up, so the other sleepers are never woken.",
      edit: (code) =>
        code
          .anywhere("$MACHINE.wake($WHOM)")
          .map((call) =>
            call.replace(`void (${call.part("WHOM")} === 0 && ${call.part("MACHINE")}.wake(0))`),
          ),
    },
  ],

  "fifo-no-mutex": [
    {
      edit(code) {
        // The mutex is the semaphore on which a writer does both P and V.
        const waits = code.all("fifoWr", "semTry($SEM)", "semWait($SEM)");
        for (const post of code.all("fifoWr", "semInc($SEM)")) {
          const wait = waits.find((call) => call.part("SEM") === post.part("SEM"));
          if (wait) return [wait.statement.remove(), post.remove()];
        }
        return misfit("fifoWr has no semaphore on which it does both P and V");
      },
    },
    {
      isAtSeam: true,
      why: "The FIFO's mutex starts at 64 and not at 1, so two writers can fill the same slot: one word is lost and a stale one is read in its place.",
      expected: ["corruption", "hang"],
      edit: (code) =>
        code.replaceImports({
          semInit: (real) => `(s, count) => ${real}(s, count === 1 ? 64 : count)`,
        }),
    },
  ],

  "lock-order": [
    {
      edit(code) {
        const [wait] = code.body("fifoWr").find("semWait($_)");
        const post = code.body("fifoWr").find("semInc($_)").at(-1);
        if (!wait || !post) misfit("fifoWr has no semWait and semInc of its own");
        return [wait.replace(post.text), post.replace(wait.text)];
      },
    },
    {
      isAtSeam: true,
      why: "The semaphore that the FIFO starts at 0 starts at 1, so a word is announced before any is stored.",
      expected: ["corruption", "hang"],
      edit: (code) =>
        code.replaceImports({
          semInit: (real) => `(s, count) => ${real}(s, count === 0 ? 1 : count)`,
        }),
    },
  ],
};

/** Gives the lock up and gets it back just before the nth statement that may be the join. */
function unlockBeforeJoin(code: Code, widen: (piece: Piece) => Edit, n: number): Edit[] {
  const suspend = code.one("semWait", SUSPEND);
  const unlock = code
    .all("semWait", "spinUnlock($LOCK)")
    .findLast((call) => call.isBefore(suspend));
  if (!unlock) misfit("semWait does not unlock before it suspends");
  const changes = ["$_[$_] |= $_", "$_[$_] = $_", "$_($$$)", "$_[$_]++", "$_[$_]--"];
  const candidates = unlock.block
    .statements()
    .filter((one) => one.isBefore(unlock) && one.isExpression && one.find(...changes).length > 0)
    .filter((one) => one.find("spinLock($_)", "$_.mask()").length === 0);
  const join = candidates[n] ?? misfit("semWait has no more statements before its unlock");
  const lock = unlock.part("LOCK");
  return [join.precede(`spinUnlock(${lock});`), widen(join), join.precede(`spinLock(${lock});`)];
}

/** A yield before `piece`, on the machine that the nearest suspend uses. */
export function yieldBefore(piece: Piece, code: Code): Edit {
  const suspend = piece.part("MACHINE") ? piece : code.one("semWait", SUSPEND);
  const call = `${suspend.part("MACHINE")}.yieldCpu(${suspend.part("STRUCT")}, Infinity);`;
  return piece.precede(`${call} /* widens the window */`);
}
