// Never run: tsc fails here if index.ts and api.d.ts disagree.
type Promised = typeof import("../src/api.d.ts");
type Actual = typeof import("../src/index.ts");

/** As a method, a function may take the full struct where the contract shows an opaque one. */
type AsMethod<F> = F extends (...args: infer A) => infer R ? { m(...args: A): R }["m"] : F;
type Fits<A extends B, B> = A;

export type KeepsPromises = Fits<Actual, { [K in keyof Promised]: AsMethod<Promised[K]> }>;
export type ExportsNoMore = Fits<keyof Actual, keyof Promised>;
