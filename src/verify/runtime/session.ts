// A process that runs a solution's functions on request. runtime/server.c is the other end.
import { closeSync, readSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import { Undecided } from "../../explore/sim/subject.ts";
import { AF_UNIX, checked, libc, POLLIN, SOCK_STREAM_CLOEXEC } from "../../machine/libc.ts";
import type { Facts } from "../compile/program.ts";

const MODES = ["plain", "main", "own", "steps"] as const;
export const STEPS = [
  "load",
  "store",
  "exchange",
  "signal",
  "poll",
  "sleep",
  "sleep-deaf",
] as const;
export const OUTCOMES = [
  ...STEPS,
  ...(["returned", "at-work", "crashed", "exited", "endless", "bad-pid", "unhandled"] as const),
  ...(["unset-mask", "other-signal", "allocates", "too-much"] as const),
];
export const ROLES = { tally: 1, watched: 2 };
export const FIRST_PID = 20_000;

const FRAMES = 17;
const HEADER_WORDS = 7 + FRAMES;
/** The process times its own calls. This is for one that has been stopped. */
const PATIENCE = BigInt64Array.of(60n, 0n);

type Word = number | bigint;

export interface Request {
  readonly mode: (typeof MODES)[number];
  readonly address: number;
  readonly args: readonly Word[];
  readonly procnum?: number;
  /** The process's private memory, as an earlier reply gave it. */
  readonly own?: string;
  /** The result of each step so far. */
  readonly tape?: readonly Word[];
}

export interface Reply {
  readonly outcome: (typeof OUTCOMES)[number];
  /** For a step: its address, size and value. For a return: the value. */
  readonly details: readonly [bigint, bigint, bigint];
  /** Where it stopped, and where each enclosing call came from. */
  readonly pcs: readonly number[];
  /** Bytes: how its private memory differs from the start, and for a step its stack. */
  readonly own: string;
  readonly stack: string;
}

export class Session implements Disposable {
  private readonly socket: number;
  private readonly child: Bun.Subprocess;
  private readonly inbox = Buffer.alloc(2 ** 18);

  /** `memory` is the descriptor of an acid test's memory. */
  constructor(
    private readonly program: Pick<Facts, "path" | "symbols">,
    memory?: number,
  ) {
    const ends = new Int32Array(2);
    checked("socketpair", libc().socketpair(AF_UNIX, SOCK_STREAM_CLOEXEC, 0, ends));
    this.socket = ends[0];
    try {
      this.child = Bun.spawn([program.path], {
        cwd: dirname(program.path),
        env: {},
        stdio: ["ignore", "ignore", "ignore", ends[1], memory ?? "ignore"],
        detached: true, // in a process group of its own, whatever it may send a signal to
      });
    } catch (error) {
      closeSync(ends[0]);
      throw error;
    } finally {
      closeSync(ends[1]);
    }
  }

  run({ mode, address, args, procnum = 0, own = "", tape = [] }: Request): Reply {
    const head = [
      0,
      MODES.indexOf(mode),
      procnum,
      address,
      ...[0, 1, 2, 3].map((n) => args[n] ?? 0),
      own.length / 16,
      tape.length,
    ];
    const request = Buffer.allocUnsafe(8 * head.length + own.length + 8 * tape.length);
    head[0] = request.length;
    let at = 0;
    for (const word of head) at = request.writeBigUInt64LE(BigInt(word), at);
    at += request.write(own, at, "latin1");
    for (const word of tape) at = request.writeBigUInt64LE(BigInt(word), at);
    const reply = this.exchange(request);

    const word = (n: number): bigint => reply.readBigUInt64LE(8 * n);
    const pcs = Array.from({ length: Number(word(5)) }, (_, n) => Number(word(6 + n)));
    const stackAt = 8 * HEADER_WORDS + 16 * Number(word(HEADER_WORDS - 1));
    return {
      outcome: OUTCOMES[Number(word(1))],
      details: [word(2), word(3), word(4)],
      pcs,
      own: reply.toString("latin1", 8 * HEADER_WORDS, stackAt),
      stack: reply.toString("latin1", stackAt),
    };
  }

  /** Calls one of the runtime's own functions, `semlab_NAME`. */
  ask(name: string, ...args: Word[]): bigint {
    const { outcome, details } = this.run({ mode: "plain", address: this.addressOf(name), args });
    if (outcome !== "returned")
      throw new Undecided(`its memory cannot be set up (${name}: ${outcome})`);
    return details[0];
  }

  addressOf(name: string): number {
    return this.program.symbols.get(`semlab_${name}`) ?? 0;
  }

  [Symbol.dispose](): void {
    this.child.kill("SIGKILL");
    closeSync(this.socket);
  }

  private exchange(request: Buffer): Buffer {
    const { socket, inbox } = this;
    try {
      for (let sent = 0; sent < request.length; ) sent += writeSync(socket, request, sent);
      let got = 0;
      while (got < 8 || got < inbox.readUInt32LE(0)) {
        const ready = libc().ppoll(Int32Array.of(socket, POLLIN), 1, PATIENCE, null);
        if (checked("ppoll", ready, "EINTR") < 0) continue;
        const more = ready && readSync(socket, inbox, got, inbox.length - got, null);
        if (more === 0) throw new Error("no answer");
        got += more;
      }
      return inbox.subarray(0, got);
    } catch {
      throw new Undecided(
        "its process stopped answering, as it may after a write far out of bounds",
      );
    }
  }
}
