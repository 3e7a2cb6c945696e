import * as v from "valibot";

/** Any measured amount. */
export const count = v.pipe(v.number(), v.finite(), v.minValue(0));
