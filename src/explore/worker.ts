// The thread that explores src/sync/. An edit takes effect as the source loads, so the first request
// decides the edits for all.
import { install } from "../faults/install.ts";
import type { ThreadRequest } from "./explore.ts";
import { MODELS } from "./models/models.ts";
import type { Subject } from "./sim/subject.ts";
import { answerWith } from "./thread.ts";
import { exploreModel, replaySchedule } from "./verdict.ts";

let subject: Subject | undefined;

answerWith(async ({ model, edited, moves, ...limits }: ThreadRequest) => {
  if (!subject) {
    for (const file of edited) install(file);
    subject = (await import("./sync-subject.ts")).syncSubject(edited);
  }
  const row = MODELS[model];
  return (moves ? replaySchedule(subject, row, moves) : exploreModel(subject, row, limits)).verdict;
});
