// A struct's `…At` function is its layout: it gives each field a name and an offset. Traces and
// hang reports take their names from there, and know nothing else of what is inside.

export interface Struct {
  readonly kind?: string;
}

export interface Field {
  /** Like "fifo.room.waiting". */
  readonly name: string;
  readonly view: Int32Array | BigUint64Array;
  readonly kind: "lock" | "wait list" | "statistic" | "word" | "value";
  /** The semaphore that it is part of, if any. */
  readonly semaphore?: { readonly name: string; readonly struct: Struct };
}

const declared = new WeakMap<object, Field["kind"]>();

/** Says how traces and hang reports are to show a view. */
export function declareKind<View extends object>(view: View, kind: Field["kind"]): View {
  declared.set(view, kind);
  return view;
}

/** The fields of a struct and of the structs within it, locks first. */
export function fieldsOf(struct: Struct, name: string): Field[] {
  const fields: Field[] = [];
  const seen = new Set<unknown>();

  function visit(parent: Struct, path: string, outer: Field["semaphore"]): void {
    const semaphore = parent.kind === "semaphore" ? { name: path, struct: parent } : outer;
    for (const [key, member] of Object.entries(parent) as [string, Field["view"]][]) {
      if (key === "machine" || typeof member !== "object" || !member || seen.has(member)) continue;
      seen.add(member);
      const name = path ? `${path}.${key}` : key;
      if (!member.BYTES_PER_ELEMENT) visit(member as Struct, name, semaphore);
      else if (parent.kind === "spinlock" && key === "cell")
        fields.push({ name: path, view: member, kind: "lock", semaphore });
      else fields.push({ name, view: member, kind: kindOf(key, member), semaphore });
    }
  }

  visit(struct, name, undefined);
  return fields.sort((a, b) => Number(b.kind === "lock") - Number(a.kind === "lock"));
}

/** The field that holds the byte at `offset`, and which of its cells that is. */
export function fieldAt(fields: readonly Field[], offset: number): [Field, number] | undefined {
  // A view may run on past its struct, so of those that hold the byte take the last to begin.
  const holders = fields.filter(
    ({ view }) => offset >= view.byteOffset && offset < view.byteOffset + view.byteLength,
  );
  const [field] = holders.sort((a, b) => b.view.byteOffset - a.view.byteOffset);
  return (
    field && [field, Math.floor((offset - field.view.byteOffset) / field.view.BYTES_PER_ELEMENT)]
  );
}

/** A struct that is laid out by hand can have the kinds too, by using these names. */
function kindOf(key: string, view: Field["view"]): Field["kind"] {
  const kind = declared.get(view);
  if (kind) return kind;
  if (view.BYTES_PER_ELEMENT === 8) return "word";
  if (key === "waiting" && view.length === 2) return "wait list";
  return key === "sleeps" || key === "wakeups" ? "statistic" : "value";
}
