// What each parameter of an operation gets: the struct, the count or the word, or what main gave it.
import type { CFunction } from "../compile/debug-info.ts";
import type { CProgram } from "../compile/program.ts";
import { CONSTANTS } from "../runtime/protocol.ts";
import { takesValue } from "./conventions.ts";
import type { MainRecord } from "./main-record.ts";
import type { MoreProcessors } from "./more-processors.ts";
import { constant, NUMBER, PID, patternOf, type Sample } from "./patterns.ts";
import type { Doubt, Role, SetUp } from "./set-up.ts";

/** Some solutions pass the processor's number as an extra argument. These are the candidates. */
export function numberArguments({ program, processes }: MainRecord): Sample[] {
  return processes.flatMap(({ pid, operation, args }) => {
    const further = operation.parameters.flatMap(({ type }, n) =>
      type.kind === "scalar" && n !== valueAt(program, operation)
        ? BigInt.asUintN(32, args[n])
        : [],
    );
    const value = further.find((one) => one < CONSTANTS.FIRST_PID);
    return value === undefined ? [] : { pid, value };
  });
}

/** `more` is there if main was run. It hears of each extra argument that is the same in all processes. */
export function rolesOf(program: CProgram, more?: MoreProcessors): Pick<SetUp, "roles" | "doubts"> {
  const doubts: Doubt[] = [];

  function roleOf(fn: CFunction, n: number, isInit: boolean): Role {
    const { name, type } = fn.parameters[n];
    if (type.kind === "pointer") return "struct";
    if (n === valueAt(program, fn)) return "value";
    const fitted = (arg: bigint): bigint => BigInt.asUintN(8 * type.size, arg);
    const given = isInit ? more?.record.callsOf(fn)[0]?.[n] : undefined;
    // Only a process's first operation is seen. A parameter of the same name in another gets the same.
    const samples = (more?.record.processes ?? []).flatMap(({ pid, operation, args }) => {
      const at = operation.parameters.findIndex((one) => one.name === name);
      return at < 0 || isInit
        ? []
        : { pid, value: fitted(args[at]), number: more?.numbers.get(pid) };
    });
    const seen =
      given === undefined ? samples.length > 0 && patternOf(samples) : constant(fitted(given));
    const isConstant = seen && seen.kind === "line" && seen.step === 0n;
    if (isConstant && (isInit || samples.length > 2))
      more?.noteSetting(`${fn.name}'s ${name}`, seen.start);
    else if (isConstant || !seen) {
      const text = `what ${fn.name} gets as ${name} was not seen`;
      doubts.push({ text, kinds: isInit ? undefined : ["kill-pid-zero", "kill-stranger"] });
      return type.names.includes("pid_t") ? PID : NUMBER;
    }
    return seen;
  }

  const roles = new Map<string, Role[]>();
  for (const [name, { operation }] of program.operations) {
    const fn = program.function(name);
    if (fn)
      roles.set(
        name,
        fn.parameters.map((_, n) => roleOf(fn, n, operation === "init")),
      );
  }
  return { roles, doubts };
}

/** Which parameter is the count or the word: the first number, or the first that is wide enough. */
function valueAt(program: CProgram, { name, parameters }: CFunction): number {
  const numbers = parameters.filter(
    ({ type }) => takesValue(program, name) && type.kind === "scalar",
  );
  return parameters.indexOf(numbers.find(({ type }) => type.size === 8) ?? numbers[0]);
}
