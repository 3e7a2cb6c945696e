// Puts a solution through the models, in the explorer's thread.
import { type AskOptions, ExplorerThread } from "../../explore/thread.ts";
import type { Facts } from "../compile/program.ts";
import type { Prepared } from "../programs.ts";
import type { Observation } from "../result.ts";
import type { SetUp } from "../set-up/set-up.ts";
import type { LayerName } from "../source/names.ts";

export interface ModelsRequest {
  readonly facts: Facts;
  readonly setUp: SetUp;
  readonly layers: readonly LayerName[];
  /** How many words the buffer holds, if it has been shrunk. */
  readonly holds: number | undefined;
  /** A processor that has to wait was seen to go to sleep in the end. */
  readonly sleeps: boolean;
  readonly isQuick: boolean;
}

export interface ModelsAnswer {
  readonly observations: readonly Observation[];
  /** If nothing failed: the model that does once test-and-set is split, or null if none does. */
  readonly control?: string | null;
}

export type ModelsThread = ExplorerThread<ModelsRequest, ModelsAnswer>;

export function modelsThread(): ModelsThread {
  return new ExplorerThread(new URL("./worker.ts", import.meta.url));
}

export function exploreModels(
  thread: ModelsThread,
  prepared: Prepared,
  isQuick: boolean,
  options: AskOptions,
): Promise<ModelsAnswer> {
  const { full, small, layers, measured } = prepared;
  const { program, setUp } = small ?? full;
  const request: ModelsRequest = {
    facts: program.facts,
    setUp,
    layers,
    holds: small?.holds,
    sleeps: measured.sleeps,
    isQuick,
  };
  return thread.ask(request, options);
}
