// The operations, and the names that solutions give them. The assignment's own comes first.
// runtime/acid.c numbers each layer's operations in the order that they have here.

export const LAYERS = {
  fifo: {
    title: "FIFO",
    prefix: "fifo",
    operations: { init: "init", write: "wr write", read: "rd read" },
  },
  cv: {
    title: "condition variable",
    prefix: "cv cond condvar",
    operations: { init: "init", sleep: "wait", signal: "signal", broadcast: "broadcast" },
  },
  sem: {
    title: "semaphore",
    prefix: "sem semaphore",
    operations: { init: "init", wait: "wait", inc: "inc post signal", try: "try trywait" },
  },
  lock: {
    title: "spin lock",
    prefix: "spin spinlock",
    operations: { lock: "lock acquire", unlock: "unlock release", init: "init" },
  },
} as const;

export type LayerName = keyof typeof LAYERS;
export type OperationName = { [L in LayerName]: keyof (typeof LAYERS)[L]["operations"] }[LayerName];

export function operationsOf(layer: LayerName): OperationName[] {
  return Object.keys(LAYERS[layer].operations) as OperationName[];
}

/** The operations that processors call, which are all but the init. */
export function workOf(layer: LayerName): Exclude<OperationName, "init">[] {
  return operationsOf(layer).filter((operation) => operation !== "init");
}

export function usualName(layer: LayerName, operation: OperationName): string {
  const [prefixes, endings] = spellings(layer, operation);
  return `${prefixes[0]}_${endings[0]}`;
}

/** The best of `names` for an operation: the adapter's, the assignment's, or one like it. */
export function nameAmong(
  names: Iterable<string>,
  layer: LayerName,
  operation: OperationName,
): string | undefined {
  const [all, usual] = [[...names], usualName(layer, operation)];
  const [prefixes, endings] = spellings(layer, operation);
  const alike = endings.map(
    (ending) => new RegExp(`^(my|our)?(${prefixes.join("|")})${ending}$`, "i"),
  );
  const exact = [`semlab_${usual}`, usual].find((name) => all.includes(name));
  return (
    exact ??
    alike.flatMap((pattern) => all.filter((name) => pattern.test(name.replaceAll("_", ""))))[0]
  );
}

function spellings(layer: LayerName, operation: OperationName): [string[], string[]] {
  const endings = (LAYERS[layer].operations as Record<string, string>)[operation];
  return [LAYERS[layer].prefix.split(" "), endings.split(" ")];
}

export const LAYER_NAMES = Object.keys(LAYERS) as LayerName[];

/** For each layer that a solution has, the names of its operations. */
export type Layers = Partial<Record<LayerName, Partial<Record<OperationName, string>>>>;

/** The layer that has an operation by this name, if one does. */
export function layerOf(name: string): LayerName | undefined {
  return LAYER_NAMES.find((layer) =>
    operationsOf(layer).some((operation) => nameAmong([name], layer, operation)),
  );
}
