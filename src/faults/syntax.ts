// Finds code by its syntax, so that layout, comments and the names of locals do not matter.
import { Lang, parse, type SgNode } from "@ast-grep/napi";
import type { SourceFile } from "./sources.ts";

/** The source has no place for a fault. The message says what was looked for. */
export class Misfit extends Error {}

/** The text from `start` to `end` of a file, and what takes its place. */
export interface Edit {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The functions of one primitive. Patterns are ast-grep's: `$NAME` stands for any one node. */
export class Code {
  private readonly functions = new Map<string, Piece>();

  constructor(files: readonly SourceFile[]) {
    const kinds = [{ kind: "function_declaration" }, { kind: "variable_declarator" }];
    for (const file of files.toReversed()) {
      for (const node of treeOf(file.text).findAll({ rule: { any: kinds } })) {
        const body = (node.field("value") ?? node).field("body");
        if (body) this.functions.set(node.field("name")?.text() ?? "", new Piece(file, body));
      }
    }
  }

  /** The matches in the function `name` and in all that it calls within the primitive. */
  all(name: string, ...patterns: string[]): Piece[] {
    const bodies = new Set([this.body(name)]);
    for (const body of bodies) {
      for (const call of body.find("$CALLEE($$$)")) {
        const callee = this.functions.get(call.part("CALLEE").replace(/^\w+\./, ""));
        if (callee) bodies.add(callee);
      }
    }
    const found = [...bodies].flatMap((body) => body.find(...patterns));
    return found.length > 0 ? found : misfit(`${name} has no ${patterns[0]}`);
  }

  one(name: string, ...patterns: string[]): Piece {
    const found = this.all(name, ...patterns);
    return found.length === 1 ? found[0] : misfit(`${name} has more than one ${patterns[0]}`);
  }

  body(name: string): Piece {
    return this.functions.get(name) ?? misfit(`there is no function ${name}`);
  }
}

/** A node of a file's syntax tree. */
export class Piece {
  constructor(
    private readonly file: SourceFile,
    private readonly node: SgNode,
  ) {}

  get text(): string {
    return this.node.text();
  }

  get start(): number {
    return this.node.range().start.index;
  }

  /** The statement that holds it and stands directly in a block. */
  get statement(): Piece {
    const inBlock = [this.node, ...this.node.ancestors()].find((n) => isBlock(n.parent()));
    return inBlock ? new Piece(this.file, inBlock) : misfit(`${this.text} is in no block`);
  }

  /** The block that holds its statement. */
  get block(): Piece {
    return new Piece(this.file, this.statement.node.parent() as SgNode);
  }

  /** The text that `$name` matched, on one line. */
  part(name: string): string {
    return (this.node.getMatch(name)?.text() ?? "").replace(/\s*\n\s*/g, "");
  }

  find(...patterns: string[]): Piece[] {
    const any = patterns.map((pattern) => ({ pattern }));
    return this.node.findAll({ rule: { any } }).map((node) => new Piece(this.file, node));
  }

  /** The statements of this block. */
  statements(): Piece[] {
    const nodes = this.node.children().filter((node) => node.isNamed() && !node.is("comment"));
    return nodes.map((node) => new Piece(this.file, node));
  }

  /** `name`, changed until the file does not use it. */
  unused(name: string): string {
    return new RegExp(`\\b${name}\\b(?=.*[=;])`).test(this.file.text)
      ? this.unused(`${name}_`)
      : name;
  }

  replace(text: string): Edit {
    return { file: this.file, start: this.start, end: this.node.range().end.index, text };
  }

  /** Takes this statement or call out, and its line too if nothing else is on it. */
  remove(): Edit {
    const parent = this.node.parent();
    if (parent?.is("expression_statement")) return new Piece(this.file, parent).remove();
    if (!isBlock(parent)) return this.replace(this.node.is("expression_statement") ? "{}" : "0");
    const edit = this.replace("");
    const [indent, rest] = [this.indent, /^[ \t]*\n/.exec(this.file.text.slice(edit.end))];
    if (indent === null || !rest) return edit;
    return { ...edit, start: edit.start - indent.length, end: edit.end + rest[0].length };
  }

  /** Puts a statement in front of the one that holds this. */
  precede(code: string): Edit {
    const { start, indent } = this.statement;
    const text = indent === null ? `${code} ` : `${code}\n${indent}`;
    return { file: this.file, start, end: start, text };
  }

  /** The white space before it, or null if it does not begin a line. */
  private get indent(): string | null {
    const { text } = this.file;
    const before = text.slice(text.lastIndexOf("\n", this.start - 1) + 1, this.start);
    return before.trim() === "" ? before : null;
  }
}

/** The new text, and the old line of each new one. Edits at the same place keep their order. */
export function applyEdits(edits: readonly Edit[]): { text: string; origins: number[] } {
  const [{ file }] = edits;
  if (edits.some((edit) => edit.file !== file)) misfit("its edits fall in more than one file");
  const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  const end = { start: file.text.length, end: file.text.length, text: "" };
  const origins: number[] = [];
  let [text, at] = ["", 0];
  for (const edit of [...sorted, end]) {
    if (edit.start < at) misfit("its edits overlap");
    const kept = file.text.slice(at, edit.start);
    const first = linesIn(file.text.slice(0, at));
    origins.length = linesIn(text) - 1;
    for (let n = 0; n < linesIn(kept); n++) origins.push(first + n);
    for (let n = 1; n < linesIn(edit.text); n++) origins.push(first + linesIn(kept) - 1);
    text += kept + edit.text;
    at = edit.end;
  }
  return { text, origins };
}

function linesIn(text: string): number {
  return text.split("\n").length;
}

export function misfit(why: string): never {
  throw new Misfit(why);
}

export function treeOf(text: string): SgNode {
  return parse(Lang.TypeScript, text).root();
}

function isBlock(node: SgNode | null): boolean {
  return node?.kind() === "statement_block";
}
