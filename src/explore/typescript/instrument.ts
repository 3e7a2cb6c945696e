// Shared memory shows the explorer most of what the answer does. To see the rest, it adds calls of
// `hooks.ts` to the source: in each loop, and at each change of a variable or an object. Every line
// keeps its number.
import type { SgNode } from "@ast-grep/napi";
import { ASSIGNMENTS, assignedBy, type Delays, type Parsed } from "./delays.ts";
import { needsStandIn } from "./globals.ts";
import { FUNCTIONS, findKinds, functionAround, isOneOf, type Scopes } from "./scopes.ts";

const LOOPS = ["for_statement", "for_in_statement", "while_statement", "do_statement"];
/** The methods by which an array, a map or a set is changed. */
const CHANGERS =
  /^(push|pop|shift|unshift|splice|sort|reverse|fill|set|copyWithin|add|delete|clear|getOrInsert\w*|next)$/;
const CHANGES_FIRST_ARGUMENT = /^(Object\.(assign|definePropert\w+)|Reflect\.(set|\w+Property))$/;
/** It has no element and no call in it, so working it out touches no shared memory. */
const PLAIN_VALUE = /^[\w.]+$/;

export interface Instrumenting extends Parsed {
  readonly path: string;
  readonly text: string;
  readonly delays: Delays;
  /** What an import is to name instead, or undefined if it is of something outside the project. */
  redirect(specifier: string): string | undefined;
}

export function instrument(file: Instrumenting): string {
  const { root, scopes } = file;
  const code = new Rewrite(file.text);
  const imports = redirectImports(file, code);
  watchLoops(file, code);
  watchChanges(root, scopes, code);
  const globals = [...scopes.globals]
    .filter(needsStandIn)
    .map((name) => `${name} = $h.global("${name}")`);
  const prologue = [
    `import { hooks as $h } from ${JSON.stringify(`${import.meta.dir}/hooks.ts`)};`,
    ...[...globals, ...imports].map((binding) => `const ${binding};`),
  ];
  return prologue.join("") + code.result();
}

/** Returns the bindings that replace the imports from outside the project. */
function redirectImports({ root, redirect }: Instrumenting, code: Rewrite): string[] {
  return findKinds(root, "import_statement", "export_statement").flatMap((statement) => {
    const source = statement.field("source");
    if (!source) return [];
    const specifier = source.text().slice(1, -1);
    const target = redirect(specifier);
    if (target) code.replace(source, JSON.stringify(target));
    if (target || statement.is("export_statement") || /^import type\b/.test(statement.text()))
      return [];
    code.replace(statement, "");
    const module = `$h.module(${source.text()})`;
    return findKinds(statement, "identifier").flatMap((name) => {
      const parent = name.parent() as SgNode;
      if (name.next()?.text() === "as" || /^type\s/.test(parent.text())) return [];
      const member = parent.is("import_specifier") ? `.${parent.field("name")?.text()}` : "";
      return `${name.text()} = ${module}${member}`;
    });
  });
}

function watchLoops({ root, scopes, delays, path }: Instrumenting, code: Rewrite): void {
  function round(loop: SgNode, extra: string[] = []): string {
    const names = [...delays.deciding(loop, scopes).map(({ name }) => name), ...extra];
    if (findKinds(loop, "this").length > 0) names.push("this");
    return `$h.round(${idOf(loop)}, () => [${names}]);`;
  }
  const idOf = (loop: SgNode): string => {
    const { line, column } = loop.range().start;
    return JSON.stringify(`${path}:${line + 1}:${column}`);
  };

  for (const loop of findKinds(root, ...LOOPS)) {
    const labelled = loop.parent()?.is("labeled_statement") ? (loop.parent() as SgNode) : loop;
    code.wrap(labelled, `{$h.enter(${idOf(loop)});`, "}");
    // The position of a `for…of` is in no variable.
    const position = loop.is("for_in_statement") ? [`$h.roundsOf(${idOf(loop)})`] : [];
    code.wrap(loop.field("body") as SgNode, `{${round(loop, position)}`, "}", true);
  }
  // A function that calls itself is a loop too.
  for (const node of findKinds(root, "function_declaration", "variable_declarator")) {
    const [name, definition] = [node.field("name") as SgNode, node.field("value") ?? node];
    const body = isOneOf(definition, FUNCTIONS) ? (definition.field("body") as SgNode) : undefined;
    const callsItself = scopes
      .variableOf(name)
      ?.uses.some((use) => functionAround(use)?.id() === definition.id());
    if (!body || !callsItself) continue;
    const parameters = scopes.localsAt(body).map((variable) => variable.name);
    const hook = `$h.round(${idOf(definition)}, () => [${parameters}]);`;
    code.wrap(body, body.is("statement_block") ? `{${hook}` : `{${hook}return `, "}", true);
  }
}

function watchChanges(root: SgNode, scopes: Scopes, code: Rewrite): void {
  const watchObject = (object: SgNode, hook: string, shown: SgNode): void => {
    if (!object.is("super")) code.wrap(object, `$h.${hook}(`, `, ${JSON.stringify(shown.text())})`);
  };
  const outliving = new Map<number, SgNode>();

  for (const change of findKinds(root, ...ASSIGNMENTS)) {
    if (rewriteCounting(change, code)) continue;
    for (const target of assignedBy(change)) {
      const object = target.field("object");
      const isHidden = target.field("property")?.is("private_property_identifier");
      if (object) watchObject(object, isHidden ? "changingHidden" : "changing", target);
      const variable = scopes.variableOf(target);
      const owner = variable?.owner;
      if (!variable || (owner && owner.id() === functionAround(change)?.id())) continue;
      // It belongs to the module, or to a function around this one, and so may outlive a call.
      const hasBlock = owner?.field("body")?.is("statement_block");
      if (owner && hasBlock) outliving.set(owner.id(), owner);
      const lasts = hasBlock ? `$lasts${owner?.range().start.index}` : !owner;
      code.wrap(change, `$h.second($h.assigning(${lasts}, "${variable.name}"), `, ")");
    }
  }
  for (const owner of outliving.values()) {
    const lasts = `{const $lasts${owner.range().start.index} = $h.isAttaching();`;
    code.wrap(owner.field("body") as SgNode, lasts, "}", true);
  }

  for (const call of findKinds(root, "call_expression")) {
    const callee = call.field("function") as SgNode;
    const [object, first] = [callee.field("object"), call.field("arguments")?.child(1)];
    if (CHANGES_FIRST_ARGUMENT.test(callee.text()) && first?.isNamed())
      watchObject(first, "changing", first);
    else if (
      object &&
      CHANGERS.test(callee.field("property")?.text() ?? "") &&
      !object.text().includes("?.")
    )
      watchObject(object, "changingContents", object);
  }

  // An object can outlive a call only by way of the module, a closure, a field or the struct.
  for (const declaration of findKinds(root, "variable_declarator", "public_field_definition")) {
    const [value, owner] = [declaration.field("value"), functionAround(declaration)];
    const mayOutlive = !owner || findKinds(owner, ...FUNCTIONS).length > 1;
    if (value && mayOutlive && !isOneOf(value, [...FUNCTIONS, "class"]))
      code.wrap(value, "$h.keep(", ")", true);
  }
}

/** `cells[i]++;` and its like read a cell only to write it. The hook is told so. */
function rewriteCounting(change: SgNode, code: Rewrite): boolean {
  const [target] = assignedBy(change);
  const operator = change.field("operator")?.text() ?? "";
  const amount = change.field("right")?.text() ?? "";
  const isCounting =
    /^(\+\+|--)$/.test(operator) || (/^[+-]=$/.test(operator) && PLAIN_VALUE.test(amount));
  if (
    !isCounting ||
    !target?.is("subscript_expression") ||
    !change.parent()?.is("expression_statement")
  )
    return false;
  code.wrap(
    target.field("object") as SgNode,
    "$h.counting(",
    `, ${JSON.stringify(target.text())})`,
  );
  return true;
}

/** The parser may count a comment that follows a node as part of it. */
function lastToken(node: SgNode): SgNode {
  const last = node.children().findLast((child) => !child.is("comment") && child.text() !== "");
  return last ? lastToken(last) : node;
}

/** Changes to a text, which may lie inside one another. */
class Rewrite {
  private readonly pieces: { at: number; end: number; order: number; text: string }[] = [];

  constructor(private readonly text: string) {}

  /** If two wrap the same node, the one that `isOuter` goes round the other. */
  wrap(node: SgNode, before: string, after: string, isOuter = false): void {
    const [{ start }, { end }] = [node.range(), lastToken(node).range()];
    const size = end.index - start.index + (isOuter ? 0.5 : 0) + this.pieces.length / 1e6;
    // At one place, what ends comes before what begins. Inner parts end first and begin last.
    this.pieces.push({ at: start.index, end: start.index, order: 1e9 - size, text: before });
    this.pieces.push({ at: end.index, end: end.index, order: size, text: after });
  }

  replace(node: SgNode, text: string): void {
    const [{ start }, { end }] = [node.range(), lastToken(node).range()];
    const lines = "\n".repeat(end.line - start.line);
    this.pieces.push({ at: start.index, end: end.index, order: 2e9, text: text + lines });
  }

  result(): string {
    let [result, done] = ["", 0];
    for (const { at, end, text } of this.pieces.toSorted(
      (a, b) => a.at - b.at || a.order - b.order,
    )) {
      result += this.text.slice(done, at) + text;
      done = end;
    }
    return result + this.text.slice(done);
  }
}
