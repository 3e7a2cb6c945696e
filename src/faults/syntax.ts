// Finds code by its syntax, so that layout, comments and the names of locals do not matter.
import { Lang, parse, type SgNode } from "@ast-grep/napi";
import type { SourceFile } from "../answer/files.ts";

/** The source has no place for a break. The message says what was looked for. */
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
  private readonly roots: Piece[] = [];

  constructor(files: readonly SourceFile[]) {
    const kinds = [{ kind: "function_declaration" }, { kind: "variable_declarator" }];
    for (const file of files.toReversed()) {
      const root = treeOf(file.text);
      this.roots.unshift(new Piece(file, root));
      for (const node of root.findAll({ rule: { any: kinds } })) {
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

  /** The matches in all the primitive's files. */
  anywhere(...patterns: string[]): Piece[] {
    const found = this.roots.flatMap((root) => root.find(...patterns));
    return found.length > 0 ? found : misfit(`there is no ${patterns[0]}`);
  }

  comments(): Piece[] {
    return this.roots.flatMap((root) => root.ofKind("comment"));
  }

  /** Gives the primitive other functions in place of some that it imports from a lower layer. */
  replaceImports(standIns: Record<string, (real: string) => string>): Edit[] {
    const imports = this.roots.flatMap((root) => root.ofKind("import_statement"));
    const edits = imports.flatMap((statement) => statement.replaceImported(standIns));
    return edits.length > 0 ? edits : misfit(`${Object.keys(standIns)[0]} is not imported`);
  }

  body(name: string): Piece {
    return this.functions.get(name) ?? misfit(`there is no function ${name}`);
  }
}

/** A node of a file's syntax tree. */
export class Piece {
  constructor(
    readonly file: SourceFile,
    private readonly node: SgNode,
  ) {}

  get text(): string {
    return this.node.text();
  }

  get start(): number {
    return this.node.range().start.index;
  }

  get line(): number {
    return this.node.range().start.line + 1;
  }

  get isExpression(): boolean {
    return this.node.is("expression_statement");
  }

  isBefore(other: Piece): boolean {
    return this.file === other.file && this.node.range().end.index <= other.start;
  }

  holds(other: Piece): boolean {
    return (
      this.file.path === other.file.path &&
      this.start <= other.start &&
      other.start < this.node.range().end.index
    );
  }

  /** For a comment: the statement that it follows on its line, or else the one below it. */
  commented(): Piece | undefined {
    const isStatement = (node: SgNode | null): node is SgNode =>
      /_(statement|declaration)$/.test(`${node?.kind()}`) &&
      node?.ancestors().some(isBlock) === true;
    const { line } = this.node.range().start;
    // The parser may count a comment at the end of a line as part of the statement.
    const before = [this.node.prev(), ...this.node.ancestors()].filter(isStatement);
    const found =
      this.indent === null
        ? before.find((node) => [node.range().start.line, node.range().end.line].includes(line))
        : this.node.nextAll().find((node) => !node.is("comment"));
    return found && isStatement(found) ? new Piece(this.file, found) : undefined;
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

  ofKind(kind: string): Piece[] {
    return this.node.findAll({ rule: { kind } }).map((node) => new Piece(this.file, node));
  }

  /** For a function's body. */
  returnAtOnce(): Edit {
    const [first] = isBlock(this.node) ? this.statements() : [];
    return first ? first.precede("return;") : this.replace("{}");
  }

  /** For an import statement. See `Code.replaceImports`. */
  replaceImported(standIns: Record<string, (real: string) => string>): Edit[] {
    if (!/\/(tas|spinlock|sem)(\.[jt]s)?["']/.test(this.text)) return [];
    const edits: Edit[] = [];
    const lines: string[] = [];
    for (const specifier of this.ofKind("import_specifier")) {
      const [name, local = name] = specifier.text.split(/\s+as\s+/);
      if (!Object.hasOwn(standIns, name)) continue;
      edits.push(specifier.replace(`${name} as real_${name}`));
      lines.push(`const ${local} = ${standIns[name](`real_${name}`)};`);
    }
    for (const namespace of this.ofKind("namespace_import")) {
      const local = namespace.ofKind("identifier")[0].text;
      const members = Object.entries(standIns).map(
        ([name, make]) => `${name}: ${make(`real_${local}.${name}`)}`,
      );
      edits.push(namespace.replace(`* as real_${local}`));
      lines.push(`const ${local} = { ...real_${local}, ${members.join(", ")} };`);
    }
    const { index } = this.node.range().end;
    const added = { file: this.file, start: index, end: index, text: `\n${lines.join("\n")}` };
    return edits.length > 0 ? [...edits, added] : [];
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
    if (!isBlock(parent)) return this.replace(this.node.is("call_expression") ? "0" : "{}");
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

/** The files that the edits change. Edits at the same place keep their order. */
export function applyEdits(edits: readonly Edit[]): SourceFile[] {
  return [...Map.groupBy(edits, ({ file }) => file.path).values()].map(applyToOneFile);
}

function applyToOneFile(edits: readonly Edit[]): SourceFile {
  const [{ file }] = edits;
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
  return { path: file.path, text, patchOf: { text: file.text, lines: origins } };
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
