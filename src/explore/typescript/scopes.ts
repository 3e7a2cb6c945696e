// Which declaration a name in the syntax tree refers to.
import type { SgNode } from "@ast-grep/napi";

export const FUNCTIONS = [
  "function_declaration",
  "function_expression",
  "generator_function",
  "generator_function_declaration",
  "arrow_function",
  "method_definition",
];
const BLOCKS = ["program", "statement_block", "switch_body", "for_statement", "for_in_statement"];

export interface Variable {
  readonly name: string;
  /** The name in its declaration. */
  readonly node: SgNode;
  /** The function that declares it, or undefined for one of the module's. */
  readonly owner: SgNode | undefined;
  /** Every mention but the declaration. */
  readonly uses: SgNode[];
}

export function isOneOf(node: SgNode | null | undefined, kinds: readonly string[]): boolean {
  return kinds.includes(node?.kind() as string);
}

export function findKinds(node: SgNode, ...kinds: string[]): SgNode[] {
  return node.findAll({ rule: { any: kinds.map((kind) => ({ kind })) } });
}

export function functionAround(node: SgNode): SgNode | undefined {
  return node.ancestors().find((one) => isOneOf(one, FUNCTIONS));
}

export function contains(outer: SgNode, inner: SgNode): boolean {
  const [a, b] = [outer.range(), inner.range()];
  return a.start.index <= b.start.index && b.end.index <= a.end.index;
}

/** The names, members and elements to which a pattern like `[a, { b: c.d }]` gives a value. */
export function targetsOf(pattern: SgNode | null): SgNode[] {
  if (!pattern) return [];
  if (pattern.is("pair_pattern")) return targetsOf(pattern.field("value"));
  if (isOneOf(pattern, ["assignment_pattern", "object_assignment_pattern"]))
    return targetsOf(pattern.field("left"));
  const wrappers = [
    "array_pattern",
    "object_pattern",
    "rest_pattern",
    "parenthesized_expression",
    "non_null_expression",
  ];
  if (isOneOf(pattern, wrappers)) return pattern.children().flatMap(targetsOf);
  const leaves = [
    "identifier",
    "shorthand_property_identifier_pattern",
    "member_expression",
    "subscript_expression",
  ];
  return isOneOf(pattern, leaves) ? [pattern] : [];
}

export class Scopes {
  /** The names that the file uses without declaring them. */
  readonly globals = new Set<string>();
  /** By the id of a block or a function. */
  private readonly declared = new Map<number, Map<string, Variable>>();
  /** By the id of a mention. */
  private readonly meant = new Map<number, Variable>();

  constructor(root: SgNode) {
    for (const node of findKinds(root, "variable_declarator")) {
      const isHoisted = node.parent()?.is("variable_declaration");
      this.declare(
        targetsOf(node.field("name")),
        node,
        isHoisted ? [...FUNCTIONS, "program"] : BLOCKS,
      );
    }
    for (const node of findKinds(root, "required_parameter", "optional_parameter")) {
      // Those of a function's type declare nothing.
      if (isOneOf(node.parent()?.parent(), FUNCTIONS))
        this.declare(targetsOf(node.field("pattern")), node, FUNCTIONS);
    }
    for (const node of findKinds(root, "arrow_function", "catch_clause")) {
      for (const name of targetsOf(node.field("parameter")))
        this.declare([name], name, [node.kind() as string]);
    }
    for (const node of findKinds(root, "for_in_statement")) {
      const left = node.field("left") as SgNode;
      if (node.field("kind")) this.declare(targetsOf(left), left, BLOCKS);
    }
    const named = [
      "function_declaration",
      "generator_function_declaration",
      "class_declaration",
      "enum_declaration",
    ];
    for (const node of findKinds(root, ...named))
      this.declare(targetsOf(node.field("name")), node, BLOCKS);
    for (const node of findKinds(root, "import_clause")) {
      const names = findKinds(node, "identifier").filter((name) => name.next()?.text() !== "as");
      this.declare(names, node, BLOCKS);
    }

    const mentions = [
      "identifier",
      "shorthand_property_identifier",
      "shorthand_property_identifier_pattern",
    ];
    for (const node of findKinds(root, ...mentions)) {
      const name = node.text();
      const variable = this.scopesAround(node)
        .find((scope) => scope.has(name))
        ?.get(name);
      if (!variable) this.globals.add(name);
      else this.meant.set(node.id(), variable);
      if (variable?.node.id() !== node.id()) variable?.uses.push(node);
    }
  }

  variableOf(mention: SgNode): Variable | undefined {
    return this.meant.get(mention.id());
  }

  /** The variables of functions that have been declared where `node` begins. */
  localsAt(node: SgNode): Variable[] {
    const visible = new Map<string, Variable>();
    for (const scope of this.scopesAround(node).reverse())
      for (const [name, variable] of scope) visible.set(name, variable);
    const start = node.range().start.index;
    return [...visible.values()].filter(
      (variable) => variable.owner && (variable.node.parent() as SgNode).range().end.index <= start,
    );
  }

  /** Innermost first. */
  private scopesAround(node: SgNode): Map<string, Variable>[] {
    return node.ancestors().flatMap((one) => this.declared.get(one.id()) ?? []);
  }

  private declare(names: readonly SgNode[], from: SgNode, kinds: readonly string[]): void {
    const scope = from.ancestors().find((one) => isOneOf(one, kinds)) as SgNode;
    const owner = isOneOf(scope, FUNCTIONS) ? scope : functionAround(scope);
    for (const node of names) {
      const name = node.text();
      this.declared.getOrInsert(scope.id(), new Map()).set(name, { name, node, owner, uses: [] });
    }
  }
}
