// What an object file defines and uses. Each function and variable has a section of its own, so the
// relocations of a section say what that one uses.

export interface Contents {
  readonly functions: ReadonlySet<string>;
  /** The functions and variables that other files can use, and those that it needs from them. */
  readonly exported: ReadonlySet<string>;
  readonly needed: ReadonlySet<string>;
  /** For each function and variable: the names that it calls or mentions. */
  readonly uses: ReadonlyMap<string, readonly string[]>;
  readonly called: ReadonlySet<string>;
  /** For each function and variable: a hash of its bytes. */
  readonly hashes: ReadonlyMap<string, number | bigint>;
}

export const READELF_OBJECT = ["readelf", "-W", "-S", "-r", "-s"];

/** `listing` is what READELF_OBJECT prints. */
export function readObject(listing: string, bytes: Uint8Array): Contents {
  const [functions, exported, needed, called] = [1, 2, 3, 4].map(() => new Set<string>());
  const [uses, hashes] = [new Map<string, string[]>(), new Map<string, number | bigint>()];
  let user: string[] = [];
  for (const line of listing.split("\n")) {
    const [, owned, offset, size] =
      /^ *\[ *\d+\] (\S+) +PROGBITS +\w+ (\w+) (\w+)/.exec(line) ?? [];
    if (owned) {
      const [start, length] = [offset, size].map((hex) => Number.parseInt(hex, 16));
      hashes.set(ownerOf(owned), Bun.hash(bytes.subarray(start, start + length)));
    }

    const [, section] = /^Relocation section '\.rela(\S+)'/.exec(line) ?? [];
    if (section)
      user = /^\.(text|data|rodata)\./.test(section) ? uses.getOrInsert(ownerOf(section), []) : [];
    const [, how, target] = /^\w+ +\w+ (R_\w+) +\w+ (\S+)/.exec(line) ?? [];
    if (target) user.push(ownerOf(target));
    if (target && /PLT32|CALL26|JUMP26/.test(how)) called.add(ownerOf(target));

    const [, type, binding, index, name] =
      /^ *\d+: \w+ +\w+ (\w+) +(\w+) +\w+ +(\w+) (\S+)$/.exec(line) ?? [];
    if (type === "FUNC" && index !== "UND") functions.add(name);
    if (binding === "GLOBAL" || binding === "WEAK") (index === "UND" ? needed : exported).add(name);
  }
  return { functions, exported, needed, uses, called, hashes };
}

/**
 * Two files have the same fingerprint for a name if its code is the same, and that of all the helpers
 * which it reaches in the file. Comments, layout and the words of messages make no difference.
 */
export function fingerprint(
  { uses, hashes }: Contents,
  root: string,
  isHelper?: (name: string) => boolean,
): string {
  const names = new Set([root]);
  const parts: unknown[] = [];
  for (const name of names) {
    // The compiler's own labels hold messages and line numbers.
    const used = (uses.get(name) ?? []).filter((one) => !/^\.|^str\d|^__\w+__/.test(one));
    parts.push(hashes.get(name), used);
    for (const one of used) if (isHelper?.(one)) names.add(one);
  }
  return parts.join(" ");
}

function ownerOf(section: string): string {
  return section.replace(/^\.(text|bss|rodata|data(\.rel(\.ro)?(\.local)?)?)\./, "");
}

/** Instructions that only delay, or that only order what is sequentially consistent anyway. */
const IDLE = /^(pause|(rep )?nop|rep|[lsm]fence|yield|isb|dmb\b.*)?$/;

/** From a file's assembly: for each function with inline assembly that does something, that code. */
export function inlineAssembly(listing: string): Map<string, string> {
  const found = new Map<string, string>();
  let [owner, isInline] = ["", false];
  for (const raw of listing.split("\n")) {
    const [, mark] = /^\s*(?:#|\/\/)\s*(APP|NO_APP)\b/.exec(raw) ?? [];
    if (mark) isInline = mark === "APP";
    owner = /^([A-Za-z_]\w*):/.exec(raw)?.[1] ?? owner;
    const statements = raw.replace(/(#|\/\/).*|^\w+:/g, "").split(";");
    for (const statement of statements.map((one) => one.trim().replace(/\s+/g, " "))) {
      if (isInline && !IDLE.test(statement) && !statement.startsWith("."))
        found.set(owner, `${found.get(owner) ?? ""}${statement}; `);
    }
  }
  return found;
}
