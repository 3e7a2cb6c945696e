// A process that runs a solution's functions on request. server.c is the other end.
import { closeSync, readSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import { Undecided } from "../../explore/sim/subject.ts";
import { AF_UNIX, checked, libc, POLLIN, SOCK_STREAM_CLOEXEC } from "../../machine/libc.ts";
import type { Facts } from "../compile/program.ts";
import { Inconclusive } from "../result.ts";
import { CONSTANTS, MODES, type Mode, OUTCOMES, type Outcome, offsetsOf } from "./protocol.ts";

const [REQUEST, REPLY] = [offsetsOf("request"), offsetsOf("reply")];
export const PROCESS = offsetsOf("process");
/** The process times its own calls. This is for one that has been stopped. */
const PATIENCE = BigInt64Array.of(60n, 0n);

export type Word = number | bigint;

export interface CCall {
  readonly address: number;
  readonly args: readonly Word[];
  /** Which argument takes a FIFO's word, where the runtime supplies that. */
  readonly wordAt?: number;
  /** How many bytes of the result count; all 8 by default. */
  readonly resultBytes?: number;
}

export interface CallRequest extends CCall {
  readonly mode: Mode;
  readonly procnum?: number;
  /** The process's private memory, as an earlier reply gave it. */
  readonly memory?: string;
  /** The result of each step so far. */
  readonly tape?: readonly Word[];
}

export interface Reply {
  readonly outcome: Outcome;
  /** For an access: its address, size and value. For a return: the value. */
  readonly details: readonly bigint[];
  /** Where it stopped, and where each enclosing call came from. */
  readonly pcs: readonly number[];
  /** Where the operation last changed the mask, and the last blocks of its own code, newest first. */
  readonly maskedAt: number;
  readonly lastBlocks: readonly number[];
  /** How its private memory differs from the start, as bytes in Latin-1. */
  readonly memory: string;
}

/** A call as the runtime's `struct call`. */
export function wordsOf({ address, args, wordAt = -1, resultBytes = 8 }: CCall): Word[] {
  return [
    address,
    ...[0, 1, 2, 3].map((n) => args[n] ?? 0),
    wordAt,
    2n ** BigInt(8 * resultBytes) - 1n,
  ];
}

function bytesOf(words: readonly Word[]): Uint8Array {
  return new Uint8Array(new BigUint64Array(words.map(BigInt)).buffer);
}

/** The addresses of the words of private memory that a reply says have changed. */
export function changesIn(memory: string): number[] {
  const bytes = Buffer.from(memory, "latin1");
  return Array.from({ length: bytes.length / 16 }, (_, n) => bytes.readUIntLE(16 * n, 6));
}

function resultOf({ outcome, details }: Reply): bigint {
  if (outcome === "returned") return details[0];
  throw new Undecided(`its memory cannot be set up (${outcome})`);
}

function endOfChanges(stop: Buffer): number {
  return 8 * REPLY.end + 16 * stop.readUInt32LE(8 * REPLY.changes);
}

export function readReply(stop: Buffer): Reply {
  const number = (at: number): number => stop.readUIntLE(8 * at, 6);
  const numbers = (at: number, length: number): number[] =>
    Array.from({ length }, (_, n) => number(at + n));
  return {
    outcome: OUTCOMES[number(REPLY.outcome)],
    details: [0, 1, 2, 3].map((n) => stop.readBigUInt64LE(8 * (REPLY.details + n))),
    pcs: numbers(REPLY.pcs, number(REPLY.frames)),
    maskedAt: number(REPLY.masked_at),
    lastBlocks: numbers(REPLY.last_blocks, 2),
    memory: stop.toString("latin1", 8 * REPLY.end, endOfChanges(stop)),
  };
}

/**
 * Two stops of one call that have the same `identity` have the same future. The runtime ran on from
 * this one with `result`.
 */
export function glanceAt(stop: Buffer): { identity: string; result: bigint } {
  return {
    identity: stop.toString("latin1", 8 * REPLY.outcome),
    result: stop.readBigUInt64LE(8 * REPLY.guessed),
  };
}

export class Session implements Disposable {
  private readonly socket: number;
  private readonly child: Bun.Subprocess;
  private readonly inbox = Buffer.alloc(2 ** 19);

  /** `acidMemory` is a descriptor. */
  constructor(
    private readonly program: Facts,
    acidMemory?: number,
  ) {
    const ends = new Int32Array(2);
    checked("socketpair", libc().socketpair(AF_UNIX, SOCK_STREAM_CLOEXEC, 0, ends));
    this.socket = ends[0];
    try {
      this.child = Bun.spawn([program.path], {
        cwd: dirname(program.path),
        env: {},
        stdio: ["ignore", "ignore", "ignore", ends[1], acidMemory ?? "ignore"],
        detached: true, // in a process group of its own, whatever it may send a signal to
      });
    } catch (error) {
      closeSync(ends[0]);
      if ((error as NodeJS.ErrnoException).code !== "EACCES") throw error;
      throw new Inconclusive(
        "toolchain",
        "Programs may not be run from the temporary folder, which is perhaps mounted noexec. Set TMPDIR to a folder where they may.",
      );
    } finally {
      closeSync(ends[1]);
    }
  }

  run(request: CallRequest): Reply {
    return readReply(this.runAhead(request)[0]);
  }

  /** The bytes of each stop in the answer, as ahead.c makes them. They last until the next request. */
  runAhead(request: CallRequest): Buffer[] {
    const { mode, procnum = 0, memory = "", tape = [] } = request;
    const head: Word[] = [];
    head[REQUEST.length] = 8 * (REQUEST.end + tape.length) + memory.length;
    head[REQUEST.mode] = MODES.indexOf(mode);
    head[REQUEST.procnum] = procnum;
    for (const [n, word] of wordsOf(request).entries()) head[REQUEST.call + n] = word;
    head[REQUEST.changes] = memory.length / 16;
    head[REQUEST.results] = tape.length;
    const answer = this.exchange(
      Buffer.concat([bytesOf(head), Buffer.from(memory, "latin1"), bytesOf(tape)]),
    );
    const stops: Buffer[] = [];
    for (let at = 8; at < answer.length; at += stops[stops.length - 1].length)
      stops.push(answer.subarray(at, at + answer.readUInt32LE(at)));
    return stops;
  }

  /** Calls one of the runtime's own functions, `semlab_NAME`. */
  runHelper(name: string, args: readonly Word[], how: Partial<CallRequest> = {}): Reply {
    return this.run({ mode: "plain", ...how, address: this.addressOf(name), args });
  }

  /** The same, for one that returns a number. */
  ask(name: string, ...args: Word[]): number {
    return Number(resultOf(this.runHelper(name, args)));
  }

  /** As a process with this private memory sees it. */
  peek(address: number, size: number, memory?: string): bigint {
    return resultOf(this.runHelper("peek", [address, size], { mode: "private", memory }));
  }

  wordsAt(address: number, count: number, memory?: string): bigint[] {
    return [...new BigUint64Array(this.read(address, 8 * count, memory).buffer)];
  }

  read(address: number, length: number, memory?: string): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let at = 0; at < length; at += CONSTANTS.MOST_STACK) {
      const args = [address + at, Math.min(length - at, CONSTANTS.MOST_STACK)];
      const [stop] = this.runAhead({
        mode: "private",
        address: this.addressOf("read"),
        args,
        memory,
      });
      stop.copy(bytes, at, endOfChanges(stop)); // memory that cannot be read stays zeros
    }
    return bytes;
  }

  addressOf(name: string): number {
    return this.program.symbols.get(`semlab_${name}`) ?? 0;
  }

  /** The words of the runtime's record of a process: its mask, its handler and so on. */
  signalsOf(memory?: string): bigint[] {
    return this.wordsAt(this.addressOf("me"), PROCESS.end, memory);
  }

  /** What one call of mmap, malloc or their like gave out, where that call was, and whether after a fork. */
  blockAround(address: number): Record<"start" | "bytes" | "pc" | "isLate", number> | undefined {
    const record = this.ask("block_around", address);
    if (!record) return undefined;
    const [start, bytes, pc, isLate] = this.wordsAt(record, 4).map(Number);
    return { start, bytes, pc, isLate };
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
