// The thread that explores the answer.
import { type SourceFile, Sources } from "../answer/files.ts";
import { Examiner } from "./examiner.ts";
import type { ThreadAnswer, ThreadRequest } from "./explore.ts";
import { CAPACITY_CHECK } from "./models/models.ts";
import { answerWith } from "./thread.ts";

Error.stackTraceLimit = 60;

const onDisk = new Sources();
const examiners = new Map<string, Examiner>();

function examinerOf(edited: readonly SourceFile[]): Examiner {
  return examiners.getOrInsertComputed(
    JSON.stringify(edited),
    () => new Examiner(onDisk.with(edited)),
  );
}

answerWith(async (request: ThreadRequest): Promise<ThreadAnswer> => {
  const examiner = examinerOf(request.edited);
  const layout = await examiner.checkLayout();
  if (layout) return { layout };
  if (request.kind === "layout") return {};
  if (request.kind === "sizing") return { sizing: await examiner.sizing(request.capacity) };
  const { model, moves } = request;
  return {
    verdict: await (model === CAPACITY_CHECK
      ? examiner.checkCapacity()
      : examiner.explore(model, request, moves)),
  };
});
