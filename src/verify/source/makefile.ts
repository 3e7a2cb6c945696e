// Reads a Makefile without running it: variables, conditionals and rules, but no functions.

interface Rule {
  readonly needs: string[];
  readonly recipe: string[];
  /** Like `broken: CFLAGS += -DBREAK`. */
  readonly assignments: string[];
}

type Variables = Map<string, string>;

const ASSIGNMENT = /^(?:(?:export|override)\s+)*([\w.-]+)\s*(:{0,2}|[+?])=\s*(.*)$/;
const DEEPEST = 10;

/** For each program that plain `make` builds: its name, and the words of the commands that build it. */
export function programsOfMakefile(text: string): [string, string[]][] {
  const { variables, rules } = parse(text);

  function programsUnder(target: string, depth: number): string[] {
    const { needs, recipe } = rules.get(target) ?? { needs: [], recipe: [] };
    const programs = needs.filter((need) => !/\.[a-z]$/i.test(need));
    const isGroup = programs.length > 0 && !recipe.some((line) => /\s-o\b/.test(line));
    return isGroup && depth < DEEPEST
      ? programs.flatMap((need) => programsUnder(need, depth + 1))
      : [target];
  }

  function commandsFor(target: string, outer: Variables, seen: Set<string>): string[] {
    if (seen.has(target) || /\.[ch]$/.test(target)) return [];
    seen.add(target);
    const { needs = [], recipe = [], assignments = [] } = rules.get(target) ?? {};
    const scope = new Map(outer);
    for (const line of assignments) assign(scope, line);
    const ending = target.endsWith(".o") ? ["%.o", ".c.o"] : ["%"];
    const pattern = [...rules].find(([name]) => ending.includes(name.replace(/.*\//, "")))?.[1];
    const builtIn = /\.[sS]$/.test(target) ? [] : ["$(CC) $(CFLAGS) $(CPPFLAGS)"];
    const lines = recipe.length > 0 ? recipe : (pattern?.recipe ?? builtIn);
    // A list that a function makes, like `$(patsubst ...)`, is taken to hold objects.
    const isOpaque = needs.length === 0 && rules.has("%.o") && target !== "%.o";
    return [
      ...[...needs, ...(isOpaque ? ["%.o"] : [])].flatMap((need) => commandsFor(need, scope, seen)),
      ...lines.map((line) => expand(line, scope)),
    ];
  }

  const first = [...rules.keys()].find((name) => !/^\.|%/.test(name));
  const goal = variables.get(".DEFAULT_GOAL")?.trim() ?? first ?? "a.out";
  return programsUnder(goal, 0).map((name) => [name, commandsFor(name, variables, new Set())]);
}

function parse(text: string): { variables: Variables; rules: Map<string, Rule> } {
  const [variables, rules] = [new Map<string, string>(), new Map<string, Rule>()];
  /** For each open conditional: whether its branch is taken, and whether an earlier one was. */
  const open: { isTaken: boolean; wasTaken: boolean }[] = [];
  let current: Rule[] = [];
  for (const raw of text.replace(/\\\n/g, " ").split("\n")) {
    const line = raw.replace(/(?<!\\)#.*/, "").trim();
    const [, isElse, test] = /^(else\b)?\s*(ifn?(?:eq|def)\b.*|$)/.exec(line) ?? [];
    if (line === "endif") open.pop();
    else if (isElse || test) {
      const before = isElse ? open.pop() : undefined;
      const wasTaken = Boolean(before?.isTaken || before?.wasTaken);
      open.push({ isTaken: !wasTaken && (!test || holds(test, variables)), wasTaken });
    } else if (!line || open.some(({ isTaken }) => !isTaken)) continue;
    else if (raw.startsWith("\t") && current.length > 0)
      for (const rule of current) rule.recipe.push(line);
    else if (assign(variables, line)) current = [];
    else if (!line.includes(":")) for (const rule of current) rule.recipe.push(line);
    else {
      const [, targets, rest, command] = /^(.*?)::?(?![^(]*\))([^;]*);?(.*)$/.exec(line) ?? [];
      const wordsIn = (part = ""): string[] => expand(part, variables).match(/[^\s|]+/g) ?? [];
      current = wordsIn(targets).map((name) =>
        rules.getOrInsert(name, { needs: [], recipe: [], assignments: [] }),
      );
      for (const rule of current) {
        if (ASSIGNMENT.test(rest.trim())) rule.assignments.push(rest.trim());
        else rule.needs.push(...wordsIn(rest));
        if (command.trim()) rule.recipe.push(command);
      }
    }
  }
  return { variables, rules };
}

/** False if the line is no assignment. */
function assign(variables: Variables, line: string): boolean {
  const [, name, how, value] = ASSIGNMENT.exec(line) ?? [];
  if (!name) return false;
  if (how === "+") variables.set(name, `${variables.get(name) ?? ""} ${value}`);
  else if (how === "?") variables.getOrInsert(name, value);
  else variables.set(name, how ? expand(value, variables) : value);
  return true;
}

function holds(test: string, variables: Variables): boolean {
  const [, not, kind, rest] = /^if(n?)(eq|def)\s*(.*)/.exec(test) as string[];
  const sides = expand(rest, variables).split(/,|["']\s+["']/);
  const [left, right] = sides.map((side) => side.replace(/[()"']/g, "").trim());
  return (kind === "def" ? Boolean(variables.get(left)) : left === right) !== Boolean(not);
}

function expand(text: string, variables: Variables, depth = 0): string {
  if (depth > DEEPEST || text.length > 100_000) return "";
  return text.replace(/\$[({]((?:[^(){}]|\([^()]*\))*)[)}]/g, (_, inner: string) => {
    if (/^shell\s+uname(\s+-s)?\s*$/.test(inner)) return "Linux";
    const [, name, from, to] = /^([\w.-]+)(?::%?(.*)=%?(.*))?$/.exec(inner) ?? [];
    const value = expand(variables.get(name) ?? "", variables, depth + 1);
    return from ? value.replaceAll(from, to) : value;
  });
}
