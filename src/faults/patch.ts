// Turns a break into patches of the answer.
import { pathOf, type SourceFile, type Sources } from "../answer/files.ts";
import { namesIn } from "../base/usage-error.ts";
import { FORMS, type Form, yieldBefore } from "./edits.ts";
import { FAULTS, type Fault, type FaultName } from "./faults.ts";
import { markedBreaks } from "./marked.ts";
import { applyEdits, Code, type Edit, Misfit } from "./syntax.ts";

/** The break with its yield (stress runs), the yield alone (control), the break alone (explorer). */
export type Parts = "both" | "yield" | "break";

/** One form of a break, for which the source has a place. It may still do no harm there. */
export interface Patch extends Fault {
  readonly name: string;
  /** From 1. */
  readonly form: number;
  readonly isAtSeam: boolean;
  /** The files that it changes, as they are to be loaded. */
  readonly files: Readonly<Record<Parts, readonly SourceFile[]>>;
}

/** Ours, then the author's. */
export function breakNames(sources: Sources): string[] {
  return [...namesIn(FAULTS), ...markedBreaks(sources).keys()];
}

/** What a break is, whichever form of it fits. */
export function describeBreak(name: string, sources: Sources): Fault & { path: string } {
  const [form] = allForms(name, sources);
  return { ...form, path: pathOf(form.file) };
}

/** In the order in which they are to be tried. */
export function patchesOf(name: string, sources: Sources): Patch[] {
  const forms = allForms(name, sources);
  const code = new Code(sources.filesOf(forms[0].file));
  return forms.flatMap(({ edit, isAtSeam = false, ...fault }, n) => {
    try {
      const yields = new Set<Edit>();
      const both = edit(code, (piece) => {
        const added = yieldBefore(piece, code);
        yields.add(added);
        return added;
      });
      const files = {
        both: applyEdits(both),
        yield: applyEdits([...yields]),
        break: applyEdits(both.filter((one) => !yields.has(one))),
      };
      return { ...fault, addsYield: yields.size > 0, name, form: n + 1, isAtSeam, files };
    } catch (error) {
      if (error instanceof Misfit) return [];
      throw error;
    }
  });
}

function allForms(name: string, sources: Sources): (Form & Fault)[] {
  if (!Object.hasOwn(FAULTS, name)) return markedBreaks(sources).get(name) ?? [];
  return FORMS[name as FaultName].map((form) => ({ ...FAULTS[name as FaultName], ...form }));
}
