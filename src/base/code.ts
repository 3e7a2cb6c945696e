// Finds brackets and loops in C or TypeScript, so that a message can point at the right line.

/** The text with its comments and strings blanked, so that a search finds only code. */
export function codeOf(text: string): string {
  const skipped = /\/\*[\s\S]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
  return text.replace(skipped, (match) => match.replace(/[^\n]/g, " "));
}

/** The index of the bracket that closes the one at `open`, or the code's length. */
export function closingBracket(code: string, open: number): number {
  let at = open;
  for (let depth = 0; at < code.length; at++) {
    depth += Number("([{".includes(code[at])) - Number(")]}".includes(code[at]));
    if (depth === 0) break;
  }
  return at;
}

/** The line that begins the innermost loop around all of these lines, if there is one. */
export function loopAround(text: string, lines: readonly number[]): number | undefined {
  const code = codeOf(text);
  const lineAt = (index: number): number => code.slice(0, index).split("\n").length;
  const loop = [...code.matchAll(/\b(?:for|while)\s*\(|\bdo\b/g)].findLast(({ 0: head, index }) => {
    if (lineAt(index) > Math.min(...lines)) return false;
    const after = index + head.length;
    const body = head === "do" ? after : closingBracket(code, after - 1) + 1;
    const first = body + code.slice(body).search(/[{;]/);
    const end = code[first] === "{" ? closingBracket(code, first) : first;
    return lineAt(head === "do" ? code.indexOf(";", end) : end) >= Math.max(...lines);
  });
  return loop && lineAt(loop.index);
}
