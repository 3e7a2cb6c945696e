// Gives the verdict on one version of the answer, a model at a time. It runs in the explorer's thread.
import type { Sources } from "../answer/files.ts";
import { listed } from "../base/text.ts";
import { resized } from "../faults/resize.ts";
import { isOfLibrary, MODELS } from "./models/models.ts";
import { MISTAKES, type MistakeKind } from "./rules/mistakes.ts";
import type { Limits } from "./search/search.ts";
import type { Model } from "./sim/model.ts";
import { Undecided, Violation } from "./sim/subject.ts";
import { checkHolds, heedsCapacity, type Pair, refuses } from "./typescript/capacity.ts";
import { hooks } from "./typescript/hooks.ts";
import { bytesOf, checkLayout } from "./typescript/layout.ts";
import { Lines } from "./typescript/lines.ts";
import { Loader } from "./typescript/load.ts";
import { CellIsLive, QuietCells } from "./typescript/quiet-cells.ts";
import { answerSubject, type Copies, regionBytesFor } from "./typescript/subject.ts";
import { exploreModel, replaySchedule, type Verdict } from "./verdict.ts";

/** How a run gets a FIFO of some size. */
export interface Sizing {
  readonly capacity: number;
  /** MYFIFO_BUFSIZ must be changed to it. */
  readonly isResized: boolean;
}

/** A model needs a FIFO of this size, and its copies are not loaded yet. */
class NeedsCapacity {
  constructor(readonly capacity: number) {}
}

const NOTHING = { processors: 0, calls: 0, states: 0, schedule: null, message: null, trace: null };
/** Every model of the FIFO's requirements can do with this many slots. */
const USUAL_SLOTS = 2;

/** The copies of the answer with one value of MYFIFO_BUFSIZ. */
class Version {
  private readonly loader: Loader;
  private readonly copies = new Map<string, ReturnType<Loader["copy"]>>();
  private library: Promise<Copies["library"]> | undefined;

  constructor(sources: Sources) {
    this.loader = new Loader(sources);
  }

  /** To run the code by itself. That may leave private state behind, so the search has another copy. */
  async alone(isShared = false): Promise<Pair> {
    const launcher = (await this.copy("launcher")).answer;
    return { launcher, processor: isShared ? launcher : (await this.copy("alone")).answer };
  }

  async forSearch(model: Model): Promise<Copies> {
    const [launcher, { answer, library }] = [
      await this.copy("launcher"),
      await this.copy("search"),
    ];
    const copies = { launcher: launcher.answer, processor: answer };
    if (!isOfLibrary(model)) return copies;
    this.library ??= library();
    return { ...copies, library: await this.library };
  }

  private copy(use: "launcher" | "alone" | "search"): ReturnType<Loader["copy"]> {
    return this.copies.getOrInsertComputed(use, () => this.loader.copy(use === "search"));
  }
}

export class Examiner {
  private readonly lines: Lines;
  private readonly asWritten: Version;
  private readonly versions = new Map<number, Promise<Version | undefined>>();
  private layout: Promise<Verdict | undefined> | undefined;
  private isFixed: boolean | undefined;

  constructor(private readonly sources: Sources) {
    this.lines = new Lines(sources);
    this.asWritten = new Version(sources);
  }

  /** Undefined if the answer loads, exports all that it must, and lays its structs out soundly. */
  checkLayout(): Promise<Verdict | undefined> {
    this.layout ??= this.told(
      async () => void checkLayout((await this.asWritten.alone(true)).launcher),
    );
    return this.layout;
  }

  /** Whether the FIFO holds MYFIFO_BUFSIZ words by default, and as many as it is asked for. */
  checkCapacity(): Promise<Verdict | undefined> {
    return this.told(() =>
      this.blamingInit(async (isShared) => {
        const pair = await this.asWritten.alone(isShared);
        checkHolds(pair);
        for (const capacity of heedsCapacity(pair.launcher) ? [1, 2, 3, 100] : [])
          if (!refuses(pair.launcher, capacity)) checkHolds(pair, capacity);
        return { ...NOTHING, processors: 1, verdict: "verified" };
      }),
    );
  }

  /** Undefined if the model needs a size of FIFO that the answer does not offer, and need not. */
  explore(name: string, limits: Limits, moves?: readonly number[]): Promise<Verdict | undefined> {
    const model = MODELS[name];
    const bySize = new Map<number | undefined, Copies>();
    const attempt = (isShared: boolean): Promise<Verdict | undefined> =>
      this.search(model, limits, moves, bySize, isShared).catch(async (error) => {
        if (!(error instanceof NeedsCapacity)) throw error;
        const version = await this.versionFor(error.capacity);
        if (!version && error.capacity !== USUAL_SLOTS) return undefined;
        if (!version) {
          const why = `the models need a FIFO of ${USUAL_SLOTS} slots, and this one does not work at that size. Let all its sizes follow from MYFIFO_BUFSIZ, or from the capacity`;
          throw new Undecided(why, this.lines.home("MYFIFO_BUFSIZ"));
        }
        bySize.set(error.capacity, await version.forSearch(model));
        return attempt(isShared);
      });
    return this.told(() => this.blamingInit(attempt));
  }

  /** The size nearest to `wanted` that the FIFO can be given. */
  async sizing(wanted: number): Promise<Sizing> {
    hooks.lines = this.lines;
    for (const capacity of [wanted, 2 ** Math.floor(Math.log2(wanted))]) {
      const version = await this.versionFor(capacity);
      if (version) return { capacity, isResized: version !== this.asWritten };
    }
    return {
      capacity: (await this.asWritten.alone(true)).launcher.MYFIFO_BUFSIZ,
      isResized: false,
    };
  }

  /** The version that has a FIFO of this size, if there is one. */
  private versionFor(capacity: number): Promise<Version | undefined> {
    return this.versions.getOrInsertComputed(capacity, async () => {
      const { launcher } = await this.asWritten.alone(true);
      this.isFixed ??= !heedsCapacity(launcher);
      if (!this.isFixed) return refuses(launcher, capacity) ? undefined : this.asWritten;
      if (capacity === launcher.MYFIFO_BUFSIZ) return this.asWritten;
      // The code may rely on MYFIFO_BUFSIZ being a power of two.
      const file = Number.isInteger(Math.log2(capacity)) && resized(this.sources, capacity);
      if (!file) return undefined;
      // The change of size must not be what makes it fail.
      const version = new Version(this.sources.with([file]));
      const works = (one: Version): Promise<boolean> =>
        one
          .alone()
          .then((pair) => checkHolds(pair, undefined, 2 * launcher.MYFIFO_BUFSIZ))
          .then(
            () => true,
            () => false,
          );
      return (await works(version)) || !(await works(this.asWritten)) ? version : undefined;
    });
  }

  private async search(
    model: Model,
    limits: Limits,
    moves: readonly number[] | undefined,
    bySize: Map<number | undefined, Copies>,
    isShared: boolean,
  ): Promise<Verdict> {
    bySize.set(undefined, await this.asWritten.forSearch(model));
    const fifoBytes = [...bySize].map(([size, { launcher }]) =>
      size ? bytesOf(launcher, "fifo", size) : 0,
    );
    const regionBytes = regionBytesFor(
      (bySize.get(undefined) as Copies).launcher,
      Math.max(...fifoBytes),
    );
    function copiesFor(capacity?: number): Copies {
      const copies = bySize.get(capacity);
      if (!copies) throw new NeedsCapacity(capacity as number);
      return isShared ? { ...copies, processor: copies.launcher } : copies;
    }
    const everyStep = answerSubject({ copiesFor, regionBytes });
    if (moves) return replaySchedule(everyStep, model, moves).verdict;

    const quiet = limits.isUnreduced ? undefined : new QuietCells(regionBytes);
    for (; quiet; ) {
      try {
        const { verdict, run } = exploreModel(
          answerSubject({ copiesFor, regionBytes, quiet }),
          model,
          limits,
        );
        if (!run) return verdict;
        break; // A trace counts every access, so that its schedule can be replayed.
      } catch (error) {
        if (!(error instanceof CellIsLive)) throw error;
      }
    }
    return exploreModel(everyStep, model, limits).verdict;
  }

  /** If a mistake goes away when the processors can see the launcher's variables, those are the cause. */
  private async blamingInit(
    attempt: (isShared: boolean) => Promise<Verdict | undefined>,
  ): Promise<Verdict | undefined> {
    hooks.setByInit = [];
    const verdict = await this.told(() => attempt(false));
    const variables = hooks.setByInit;
    if (verdict?.verdict !== "violation" || variables.length === 0) return verdict;
    if ((await this.told(() => attempt(true)))?.verdict === "violation") return verdict;
    const names = listed(
      variables.map(({ name }) => name),
      "and",
    );
    const cause = `The init function sets ${names} outside shared memory, where no other processor sees it. ${verdict.message}`;
    return { ...verdict, ...mistake(new Violation(cause, "not-shared", variables[0].site)) };
  }

  /** What is thrown about the answer, as a verdict. */
  private async told(work: () => Promise<Verdict | undefined>): Promise<Verdict | undefined> {
    hooks.lines = this.lines;
    try {
      return await work();
    } catch (error) {
      if (error instanceof Violation) return { ...NOTHING, ...mistake(error) };
      if (!(error instanceof Undecided)) throw error;
      const { file, line } = error.site ?? {};
      return {
        ...NOTHING,
        verdict: "cannot-check",
        message: `The explorer cannot check this: ${error.message}.`,
        file,
        line,
      };
    }
  }
}

function mistake({
  kind,
  message,
  site,
}: Violation): Pick<Verdict, "verdict" | "kind" | "message" | "rule" | "file" | "line"> {
  const known = kind in MISTAKES ? (kind as MistakeKind) : "unknown";
  return {
    verdict: "violation",
    kind: known,
    message,
    rule: MISTAKES[known].rule,
    file: site?.file,
    line: site?.line,
  };
}
