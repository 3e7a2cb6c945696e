// Explores src/sync/: as it stands, with a fault, or with some of its files edited.
import type { FaultName } from "../faults/faults.ts";
import { MODELS } from "./models/models.ts";
import type { ModelResult } from "./result.ts";
import type { Limits } from "./search/search.ts";
import type { EditedFile } from "./sync-lines.ts";
import { ExplorerThread } from "./thread.ts";
import type { Verdict } from "./verdict.ts";

export interface ExploreRequest extends Limits {
  readonly model: string;
  /** A schedule to follow, in place of the search. */
  readonly moves?: readonly number[];
}

export type ThreadRequest = ExploreRequest & { readonly edited: readonly EditedFile[] };

export class Explorer implements AsyncDisposable {
  private readonly thread = new ExplorerThread<ThreadRequest, Verdict>(
    new URL("./worker.ts", import.meta.url),
  );

  /** `edited` are loaded in place of the files that they name. */
  constructor(
    private readonly edited: readonly EditedFile[] = [],
    private readonly fault: FaultName | null = null,
  ) {}

  static async withFault(fault: FaultName): Promise<Explorer> {
    const { patch } = await import("../faults/patch.ts");
    return new Explorer([patch({ fault, parts: "break" })], fault);
  }

  async explore(request: ExploreRequest): Promise<ModelResult> {
    const { edited, fault } = this;
    const { model } = request;
    const { summary, checks } = MODELS[model];
    const ifStuck = `in model ${model}, the code loops for ever on its local variables`;
    return {
      model,
      summary,
      checks,
      fault,
      ...(await this.thread.ask({ ...request, edited }, { ifStuck })),
    };
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.thread[Symbol.asyncDispose]();
  }
}
