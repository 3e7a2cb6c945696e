import type { BackendName } from "../api.d.ts";
import type { Board } from "./board.ts";

export const BACKEND_NAMES: readonly BackendName[] = ["workers", "processes"];

/** What differs between Workers and processes, as the launching thread sees it. */
export interface Backend {
  /** The file in which each processor starts. */
  readonly entry: string;
  /** Why it cannot run on this system, or null if it can. `isNamed`: the user has asked for it. */
  whyUnavailable(isNamed?: boolean): string | null;
  allocate(bytes: number): Allocation;
}

/** One thread's or process's access to a region's memory, and to those who share it. */
export interface Memory {
  readonly buffer: ArrayBufferLike;
  readonly board: Board;
  wake(procnum: number): void;
}

export interface Allocation extends Memory {
  /** With a bundle, the processor starts from that and not from `entry`. */
  spawn(listener: Listener, bundle?: Blob): Child;
  release(): void;
}

/** The sleeping half of a wake-up. `Machine` says what each must do. */
export interface Sleeper {
  mask(): void;
  unmask(): void;
  suspend(milliseconds: number): void;
}

export interface Listener {
  onMessage(message: Reply): void;
  onDeath(cause: string): void;
}

export interface Child {
  send(message: Job | "go"): void;
  /** Resolves once the processor is gone. */
  stop(): Promise<void>;
}

export interface Job {
  readonly procnum: number;
  readonly count: number;
  /** The task's URL, and the JSON text of its argument. */
  readonly task: string;
  readonly json: string | undefined;
}

export type Reply =
  | { kind: "ready" }
  | { kind: "returned"; json: string }
  | { kind: "threw"; message: string; stack: string | undefined };
