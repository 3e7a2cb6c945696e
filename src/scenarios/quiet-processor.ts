// A processor loads this before the answer. Only the first two may print.
import { procnumIfAny } from "../machine/processor.ts";
import { limitPrinting } from "./printing.ts";

limitPrinting(() => ((procnumIfAny() ?? 2) < 2 ? `P${procnumIfAny()}` : undefined));
