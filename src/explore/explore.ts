// Explores the answer: as it stands, or with some of its files edited.
import type { SourceFile } from "../answer/files.ts";
import type { Sizing } from "./examiner.ts";
import { describeModel } from "./models/models.ts";
import type { ModelResult } from "./result.ts";
import type { Limits } from "./search/search.ts";
import { ExplorerThread, Stuck } from "./thread.ts";
import type { Verdict } from "./verdict.ts";

export interface ExploreRequest extends Limits {
  readonly model: string;
  /** A schedule to follow, in place of the search. */
  readonly moves?: readonly number[];
}

type Question =
  { kind: "layout" } | { kind: "sizing"; capacity: number } | ({ kind: "model" } & ExploreRequest);
export type ThreadRequest = Question & { readonly edited: readonly SourceFile[] };

export interface ThreadAnswer {
  /** Why nothing else could be done. */
  readonly layout?: Verdict;
  readonly verdict?: Verdict;
  readonly sizing?: Sizing;
}

export const LAYOUT = {
  model: "layout",
  summary: "the files load, and their exports and structs are sound",
  fault: null,
};

export class Explorer implements AsyncDisposable {
  private readonly thread = new ExplorerThread<ThreadRequest, ThreadAnswer>(
    Bun.pathToFileURL(`${import.meta.dir}/worker.ts`),
  );

  /** `edited` are loaded in place of the files that they name. */
  constructor(private readonly edited: readonly SourceFile[] = []) {}

  /** Undefined if all is well. */
  async checkLayout(): Promise<ModelResult | undefined> {
    const { layout, verdict = layout } = await this.ask({ kind: "layout" });
    return verdict && { ...LAYOUT, ...verdict };
  }

  /** The layout is checked first. Undefined if the model does not apply to this answer. */
  async explore(
    request: ExploreRequest,
    patched: readonly SourceFile[] = [],
  ): Promise<ModelResult | undefined> {
    const { layout, verdict } = await this.ask({ kind: "model", ...request }, patched);
    if (layout) return { ...LAYOUT, ...layout };
    const { summary, checks } = describeModel(request.model);
    return verdict && { model: request.model, summary, checks, fault: null, ...verdict };
  }

  /** The size nearest to `capacity` that the FIFO can be given, if that can be told. */
  async sizing(capacity: number): Promise<Sizing | undefined> {
    return (await this.ask({ kind: "sizing", capacity })).sizing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.thread[Symbol.asyncDispose]();
  }

  private async ask(
    question: Question,
    patched: readonly SourceFile[] = [],
  ): Promise<ThreadAnswer> {
    const edited = [...this.edited, ...patched];
    try {
      return await this.thread.ask({ ...question, edited }, { mayGetStuck: true });
    } catch (error) {
      if (!(error instanceof Stuck)) throw error;
      const message = `The explorer cannot check this: ${error.message}. Look for a built-in function that is slow or that blocks.`;
      return {
        layout: {
          verdict: "cannot-check",
          message,
          processors: 0,
          calls: 0,
          states: 0,
          schedule: null,
          trace: null,
        },
      };
    }
  }
}
