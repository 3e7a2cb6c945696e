// A FIFO of fixed size is given another size by changing its constant, as a `-D` would in C.
import type { SourceFile, Sources } from "../answer/files.ts";
import { treeOf } from "./syntax.ts";

/** The file that defines MYFIFO_BUFSIZ, with the new value. Every line keeps its number. */
export function resized(sources: Sources, capacity: number): SourceFile | undefined {
  for (const file of sources.filesOf("fifo.ts")) {
    const rule = { kind: "variable_declarator", has: { field: "name", regex: "^MYFIFO_BUFSIZ$" } };
    const { start, end } = treeOf(file.text).find({ rule })?.field("value")?.range() ?? {};
    if (!start || !end) continue;
    const value = `${capacity}${"\n".repeat(end.line - start.line)}`;
    return { ...file, text: file.text.slice(0, start.index) + value + file.text.slice(end.index) };
  }
}
