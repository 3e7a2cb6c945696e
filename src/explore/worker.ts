// The thread that explores src/sync/. An edit takes effect as the source loads, so each needs a new one.
import { install } from "../faults/install.ts";
import type { ExploreRequest } from "./explore.ts";
import { MODELS } from "./models/models.ts";
import { answerWith } from "./thread.ts";
import { exploreModel, replaySchedule } from "./verdict.ts";

answerWith(async ({ model, edited, moves, ...limits }: ExploreRequest) => {
  for (const file of edited) install(file);
  const subject = (await import("./sync-subject.ts")).syncSubject(edited);
  const row = MODELS[model];
  return (moves ? replaySchedule(subject, row, moves) : exploreModel(subject, row, limits)).verdict;
});
