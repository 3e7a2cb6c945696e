import { EDITS, yieldBefore } from "./edits.ts";
import { FAULTS, type FaultName } from "./faults.ts";
import { filesOf, type SourceFile } from "./sources.ts";
import { applyEdits, Code, type Edit, Misfit } from "./syntax.ts";

/** The break with its yield (stress runs), the yield alone (control), the break alone (explorer). */
export type Parts = "both" | "yield" | "break";

export interface Breakage {
  readonly fault: FaultName;
  readonly parts: Parts;
}

/** A file as it is to be loaded, and as it stands. */
export interface Patched extends SourceFile {
  readonly before: string;
  /** By line of `text`, from 0: the line of `before` that it is, or that it was put at. */
  readonly origins: readonly number[];
}

/** Throws a `Misfit` that names the file to edit, if the source has no place for the fault. */
export function patch({ fault, parts }: Breakage, files = filesOf(FAULTS[fault].file)): Patched {
  try {
    const code = new Code(files);
    const yields = new Set<Edit>();
    const all = EDITS[fault](code, (piece) => {
      const edit = yieldBefore(piece, code);
      yields.add(edit);
      return edit;
    });
    const edits = all.filter(
      (edit) => parts === "both" || yields.has(edit) === (parts === "yield"),
    );
    const { path, text: before } = edits[0].file;
    return { path, before, ...applyEdits(edits) };
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    throw new Misfit(
      `break ${fault} does not fit ${files[0].path}: ${error.message}. To make it fit, edit src/faults/edits.ts`,
    );
  }
}
