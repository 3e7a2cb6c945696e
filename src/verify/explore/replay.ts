// Plays a trace again on forked processes, with real memory, libc and signals. A failure that only the
// simulation has is no failure. runtime/replay.c makes each process say what it is about to do, and
// wait; here they get their turns in the trace's order.
import type { Place } from "../../explore/sim/places.ts";
import type { Value } from "../../explore/sim/step.ts";
import type { State, World } from "../../explore/sim/world.ts";
import type { Played } from "../../explore/trace/play.ts";
import { Mishap } from "../runtime/mishaps.ts";
import { type Outcome, STEPS, TURNS } from "../runtime/protocol.ts";
import { type Reply, type Word, wordsOf } from "../runtime/session.ts";
import type { Instance } from "../set-up/instance.ts";
import type { Position } from "./c-lines.ts";
import type { CStructs } from "./c-subject.ts";
import type { CallNode } from "./call-graphs.ts";
import { cellValue } from "./cells.ts";

/** How far to follow the processors that never finish, beyond the end of the trace. */
const FURTHER_STEPS = 200;
const MOST_POLLS = 1000;

class Mismatch extends Error {}

/** Where real processes part from the trace, or null if they do not. It spoils the instance's memory. */
export function replay(world: World, played: Played): string | null {
  const structs = world.structs as CStructs;
  const { instance } = structs.graphs;
  // Finding each position runs the simulation, so that is done before real memory changes.
  const { script, endless } = scriptOf(world, played);
  const { failed } = played;
  const mishap =
    failed && world.ask(failed, (error) => (error instanceof Mishap ? error.outcome : undefined));
  const procnums = [...new Set(world.programs.map((_, n) => structs.procnumOf(n)))];
  try {
    const players = new Map(procnums.map((n) => [n, new Player(instance, n)]));
    for (const step of script) players.get(step.position.procnum)?.follow(step);
    for (const procnum of endless) players.get(procnum)?.neverEnds();
    if (mishap) players.get(structs.procnumOf(failed.procnum))?.endsIn(mishap);
    return null;
  } catch (error) {
    if (error instanceof Mismatch) return error.message;
    throw error;
  } finally {
    instance.session.ask("end_processes");
  }
}

interface ScriptStep {
  readonly position: Position;
  /** What the step finds in its cell. */
  readonly old: Value;
  /** It is a sleep that does not end. */
  readonly isBlocked: boolean;
}

/** The steps of C in the trace, and then some more of each processor that never finishes. */
function scriptOf(
  world: World,
  { events, fates, state: end }: Played,
): { script: ScriptStep[]; endless: number[] } {
  const structs = world.structs as CStructs;
  const script: ScriptStep[] = [];
  function add(place: Place, old: Value, isBlocked: boolean): void {
    const position = world.ask(place, () => structs.position && { ...structs.position });
    // Falling asleep is the model's own step; waking is the C code's.
    if (position && place.step?.kind !== "sleep") script.push({ position, old, isBlocked });
  }
  for (const { from, old } of events) add(from, old, false);

  const told = script.length;
  const state: State = end.slice();
  const moving = new Set(fates.map(({ place }) => place.procnum));
  for (let n = 0; n < FURTHER_STEPS; n++) {
    for (const procnum of moving) {
      const place = world.place(state, procnum);
      if (!place.step) continue;
      const old = world.read(state, place.step.cell);
      const hasMoved = world.move(state, procnum, state);
      add(place, old, !hasMoved && place.step.kind === "resume");
      if (!hasMoved && fates.every(({ kind }) => kind !== "loops")) moving.delete(procnum);
    }
  }
  // These go round inside one call, and never sleep.
  const further = Map.groupBy(script.slice(told), ({ position }) => position.procnum);
  const isBusy = ({ position: { node } }: ScriptStep): boolean =>
    Boolean(node) && node?.reply.outcome !== "sleep";
  return {
    script,
    endless: [...further].flatMap(([procnum, steps]) => (steps.every(isBusy) ? procnum : [])),
  };
}

class Player {
  /** What the process is about to do. */
  private next: Reply;
  /** An access of several cells is several steps of a trace. This many of them are still to come. */
  private stepsLeft = 0;
  /** Bytes that a copy has moved for real, and whose steps are still to come. */
  private readonly ahead = { load: 0, store: 0 };

  constructor(
    private readonly instance: Instance,
    private readonly procnum: number,
  ) {
    this.next = instance.session.runHelper("start_player", [], {
      mode: "private",
      procnum,
      memory: instance.memoryOf(procnum),
    });
  }

  follow({ position: { call, node }, old, isBlocked }: ScriptStep): void {
    if (!node) {
      this.expect("returned");
      this.turn("call", wordsOf(call));
    } else if (node.parts.length > 0) this.access(node, old);
    else if (node.reply.outcome === "poll") this.poll(node, old);
    else if (node.reply.outcome === "sleep") this.sleep(isBlocked);
    else this.signalOrReturn(node);
  }

  /** The explorer takes a long loop for an endless one. A real process is given far longer. */
  neverEnds(): void {
    if (this.next.outcome !== "returned") this.turn("run-free");
    const { outcome } = this.next;
    if (outcome === "returned" || outcome === "sleep") this.mismatch("comes out of its loop");
  }

  endsIn(mishap: Outcome): void {
    this.passPolls();
    // The simulation hears of a write only at the next hook, and a crash or a loop may come first.
    if (this.next.outcome === "store" && mishap !== "store") this.turn("go");
    this.expect(mishap);
  }

  /** Passes the points at which the simulation saw no need to look for a signal. */
  private expect(outcome: Outcome): void {
    this.passPolls();
    if (this.next.outcome !== outcome)
      this.mismatch(`comes to "${this.next.outcome}", not to "${outcome}"`);
  }

  private access({ reply: { outcome, details }, parts }: CallNode, old: Value): void {
    if (this.stepsLeft-- > 0) return;
    this.stepsLeft = parts.length - 1;
    const [address, size] = details.map(Number);
    const { ahead } = this;
    const copied = outcome === "load" || outcome === "store" ? outcome : undefined;
    if (copied && ahead[copied] > 0) {
      ahead[copied] -= size;
      return;
    }
    this.passPolls();
    // For a struct copy, gcc announces the write before the read.
    if (outcome === "load" && this.next.outcome === "store") ahead.store = this.passAccess();
    this.expect(outcome);
    const [{ leaf }] = parts;
    if (Number(this.next.details[0]) !== address) this.mismatch(`does not go to ${leaf.name}`);
    const found = cellValue(this.instance.session.peek(leaf.address, leaf.size), leaf.size);
    if (outcome !== "store" && found !== old)
      this.mismatch(`finds ${found} in ${leaf.name}, not ${old}`);
    const bytes = this.passAccess();
    if (copied) ahead[copied] = bytes - size;
    // gcc may announce a large write, and then have memset or memcpy make it.
    const [again, againSize] = this.next.details.map(Number);
    const isSame = outcome === "store" ? again === address : ahead.store === againSize;
    if (this.next.outcome === "store" && againSize > 8 && isSame) this.passAccess();
  }

  private passAccess(): number {
    const size = Number(this.next.details[1]);
    this.turn("go");
    return size;
  }

  private poll({ reply: { pcs, details } }: CallNode, taken: Value): void {
    const isHere = (): boolean =>
      this.next.pcs[0] === pcs[0] && this.next.details[0] === details[0];
    this.passPolls(isHere);
    if (this.next.outcome === "poll") this.turn(taken ? "again" : "go");
  }

  private sleep(isBlocked: boolean): void {
    this.expect("sleep");
    this.turn("go");
    const staysAsleep = this.next.outcome === "sleep" && this.next.details[2] > 0n;
    if (staysAsleep !== isBlocked) this.mismatch(isBlocked ? "wakes up" : "does not wake up");
  }

  private signalOrReturn({ reply: { outcome, details } }: CallNode): void {
    // A signal to a processor outside the model is no step of the trace.
    const isWanted = (): boolean => outcome === "signal" && this.next.details[0] === details[0];
    for (this.passPolls(); this.next.outcome === "signal" && !isWanted(); this.passPolls())
      this.turn("go");
    this.expect(outcome);
    const [found] = this.next.details;
    if (found !== details[0]) this.mismatch(`returns ${found}, not ${details[0]}`);
    if (outcome === "signal") this.turn("go");
  }

  private passPolls(isWanted = (): boolean => false): void {
    for (let n = 0; n < MOST_POLLS && this.next.outcome === "poll" && !isWanted(); n++)
      this.turn("go");
  }

  private turn(what: (typeof TURNS)[number], call: readonly Word[] = []): void {
    const { outcome } = this.next;
    if (outcome !== "returned" && !STEPS.some((step) => step === outcome))
      this.mismatch(`has ended ("${outcome}")`);
    this.next = this.instance.session.runHelper("turn", [this.procnum, TURNS.indexOf(what)], {
      tape: call,
    });
  }

  private mismatch(what: string): never {
    const site = this.instance.program.siteAt(this.next.pcs[0]);
    throw new Mismatch(
      `processor ${this.procnum} ${what}${site ? `, at ${site.file}:${site.line}` : ""}`,
    );
  }
}
