// Which local variables decide only how long a loop waits. A spin that counts its failures for the
// sake of its back-off is still a spin. One that counts them in order to give up is not.
import type { SgNode } from "@ast-grep/napi";
import { contains, findKinds, isOneOf, type Scopes, targetsOf, type Variable } from "./scopes.ts";

/** In the explorer, the arguments of these decide nothing beyond a loop's first rounds. */
const WAITS = /\.(yieldCpu|linger)$|^(Atomics\.pause|Bun\.sleepSync|console\.\w+)$/;
const ARITHMETIC = /^(Math\.\w+|Number|BigInt)$/;
const JUMPS = ["return_statement", "break_statement", "continue_statement"];
const EFFECTS = [
  "throw_statement",
  "subscript_expression",
  "new_expression",
  "yield_expression",
  "spread_element",
];
export const ASSIGNMENTS = [
  "assignment_expression",
  "augmented_assignment_expression",
  "update_expression",
];

export function assignedBy(node: SgNode): SgNode[] {
  return targetsOf(node.field("left") ?? node.field("argument") ?? node.field("name"));
}

export interface Parsed {
  readonly root: SgNode;
  readonly scopes: Scopes;
}

export class Delays {
  /** The names of the functions that only wait or calculate. */
  private readonly harmless = new Set<string>();

  constructor(files: readonly Parsed[]) {
    const functions = files.flatMap(({ root, scopes }) =>
      findKinds(root, "function_declaration", "variable_declarator").flatMap((node) => {
        const definition = node.field("value") ?? node;
        return definition.field("body")
          ? { name: node.field("name")?.text() ?? "", definition, scopes }
          : [];
      }),
    );
    const byName = Map.groupBy(functions, ({ name }) => name);
    for (let known = -1; known < this.harmless.size; ) {
      known = this.harmless.size;
      for (const [name, namesakes] of byName) {
        const onlyWaits = namesakes.every(({ definition, scopes }) =>
          this.onlyWaits(
            definition,
            scopes,
            (variable) => contains(definition, variable.node),
            true,
          ),
        );
        if (onlyWaits) this.harmless.add(name);
      }
    }
  }

  /** Of the variables that are visible in the body of `loop`, those that can decide what it does. */
  deciding(loop: SgNode, scopes: Scopes): Variable[] {
    const matters = new Set<Variable>();
    const visible = scopes.localsAt(loop.field("body") as SgNode);
    const candidates = new Set(visible);
    const isIdle = (variable: Variable): boolean => {
      if (variable.owner) candidates.add(variable);
      return variable.owner !== undefined && !matters.has(variable);
    };
    const isHarmless = (use: SgNode): boolean =>
      [use, ...use.ancestors()].some((around) => {
        if (contains(around, loop)) return false;
        if (around.is("arguments")) return WAITS.test(calleeOf(around.parent() as SgNode));
        const isStatement = /_(statement|declaration)$/.test(around.kind() as string);
        const isIncrement = around.parent()?.field("increment")?.id() === around.id();
        return (isStatement || isIncrement) && this.onlyWaits(around, scopes, isIdle, false);
      });
    for (let known = -1; known < matters.size; ) {
      known = matters.size;
      for (const variable of candidates)
        if (!variable.uses.every(isHarmless)) matters.add(variable);
    }
    return visible.filter((variable) => matters.has(variable));
  }

  private onlyWaits(
    code: SgNode,
    scopes: Scopes,
    mayChange: (variable: Variable) => boolean,
    mayJump: boolean,
  ): boolean {
    if (findKinds(code, ...EFFECTS, ...(mayJump ? [] : JUMPS)).length > 0) return false;
    const callees = findKinds(code, "call_expression").map(calleeOf);
    const changed = findKinds(code, ...ASSIGNMENTS, "variable_declarator").flatMap(assignedBy);
    return (
      callees.every(
        (name) => WAITS.test(name) || ARITHMETIC.test(name) || this.harmless.has(name),
      ) && changed.map((target) => scopes.variableOf(target)).every((one) => one && mayChange(one))
    );
  }
}

function calleeOf(call: SgNode): string {
  return isOneOf(call, ["call_expression"]) ? (call.field("function")?.text() ?? "") : "";
}
