// The library reaches inside a struct only if it knows the code that owns it.
import { Sources } from "../answer/files.ts";
import { isShipped } from "../answer/shipped.ts";

const sources = new Sources();

export const IS_SEM_SHIPPED: boolean = isShipped(sources, "sem.ts");
export const IS_FIFO_SHIPPED: boolean = isShipped(sources, "fifo.ts");
