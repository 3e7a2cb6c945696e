import type { BackendName } from "../api.d.ts";
import type { Board } from "./board.ts";

export const BACKEND_NAMES: readonly BackendName[] = ["workers", "processes"];

/** What differs between Workers and processes, as the launching thread sees it. */
export interface Backend {
  /** The file in which each processor starts. */
  readonly entry: string;
  /** Why it cannot run on this system, or null if it can. */
  whyUnavailable(): string | null;
  allocate(bytes: number): Allocation;
}

/** One thread's or process's access to a region's memory, and to those who share it. */
export interface Memory {
  readonly buffer: ArrayBufferLike;
  readonly board: Board;
  wake(procnum: number): void;
}

export interface Allocation extends Memory {
  spawn(listener: Listener): Child;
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

/** A module's URL, and the JSON text of the argument for its default export. */
export interface Call {
  readonly module: string;
  readonly json: string | undefined;
}

export interface Job {
  readonly procnum: number;
  readonly count: number;
  /** Runs before the task is loaded. */
  readonly setup: Call | undefined;
  readonly task: Call;
  /** The task prints nothing, which saves opening the streams in order to flush them. */
  readonly isSilent: boolean;
}

export type Reply =
  | { kind: "ready" }
  | { kind: "returned"; json: string }
  | { kind: "threw"; message: string; stack: string | undefined };
