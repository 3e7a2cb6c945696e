// Where a solution's set-up comes from: its adapter, its main, or failing those the assignment.
import { codeOf } from "../../base/code.ts";
import { Undecided } from "../../explore/sim/subject.ts";
import { N_PROC } from "../../machine/machine.ts";
import type { CProgram } from "../compile/program.ts";
import type { Unit } from "../compile/units.ts";
import { mishapOf } from "../runtime/mishaps.ts";
import { Session } from "../runtime/session.ts";
import { isPointer, structOf } from "./conventions.ts";
import { myProcnumAmong, setUpFromMain } from "./from-main.ts";
import { MainRecord } from "./main-record.ts";
import { rolesOf } from "./parameters.ts";
import { argumentsToTry, variablesOf } from "./run-main.ts";
import type { Cell, Doubt, SetUp } from "./set-up.ts";

const NOTHING_AMISS = { doubts: [], mistakes: [], suspected: [], unseen: [], highest: undefined };
const NOTHING_FROM_MAIN = { ...NOTHING_AMISS, main: undefined, templates: {} };
const INSTALLS = ["signal", "__sysv_signal", "sigaction"];

/** `main` is the file that has the main to go by, if any has. */
export function setUpOf(program: CProgram, main: Unit | undefined): SetUp {
  const watched = main && (main.error ?? watchMain(program, main));
  const setUp = typeof watched === "object" ? watched : withoutMain(program, main, watched);
  const startsProcessors = program.function("semlab_processor");
  if (program.function("semlab_setup")) {
    // The adapter replaces what main does before it forks. What main's children set is still copied,
    // unless semlab_processor replaces that too.
    const isOfVariable = ({ root, route }: Cell): boolean =>
      setUp.variables.some(({ address }) => address === root) &&
      (route.length === 1 || !startsProcessors);
    const cells = setUp.cells.filter(isOfVariable);
    const symbols = program.facts.variables.map(({ symbol }) => symbol);
    const variables = variablesOf(program, new Set(symbols).union(program.library));
    return { ...setUp, ...NOTHING_FROM_MAIN, needsHandler: false, assumed: [], variables, cells };
  }
  if (startsProcessors) return { ...setUp, ...NOTHING_AMISS, mistakes: setUp.mistakes };
  return { ...setUp, doubts: [...setUp.doubts, ...commonDoubts(program, setUp)] };
}

/** The set-up that main makes with the fewest arguments that get it to work; or else why none do. */
function watchMain(program: CProgram, { path, main: name }: Unit): SetUp | string {
  try {
    for (const args of [[], ...argumentsToTry(program, name)]) {
      using session = new Session(program.facts);
      const record = new MainRecord(program, session, { path, name, args });
      if (record.processes.length > 0) return setUpFromMain(record);
      const stuck = record.stops.find(
        ({ outcome }) => outcome === "unknown-call" || outcome === "endless",
      );
      if (stuck) return mishapOf(program, stuck, "it", "main").message.replace(/\.$/, "");
    }
  } catch (error) {
    if (error instanceof Undecided) return error.message;
    throw error;
  }
  return "none of its processes came to call an operation";
}

/** All that the assignment promises: zeroed memory, my_procnum, and a handler. */
function withoutMain(program: CProgram, main: Unit | undefined, obstacle?: string): SetUp {
  const variables = variablesOf(program, program.library);
  const myProcnum = myProcnumAmong(variables);
  const needsHandler = !INSTALLS.some((name) => program.library.has(name));
  const why = main ? `${main.path} could not be run (${obstacle})` : "there is no main";

  // A main that was not run may have set any variable or member that it can reach.
  const others = [...program.facts.uses].flatMap(([user, used]) =>
    program.library.has(user) ? [] : used,
  );
  const code = codeOf(program.textOf(main?.path));
  const words = new Set([...(code.match(/\w+/g) ?? []), ...others]);
  const exposed = variables.filter(
    (one) =>
      program.working.has(one.symbol) &&
      one.address !== myProcnum?.root &&
      (!one.isStatic || words.has(one.symbol)),
  );
  const members = program.layers.flatMap((layer) => structOf(program, layer).members ?? []);
  const assigned = new Set(code.match(/(?<=(->|\.)\s*)\w+(?=\s*(\[[^\]]*\]\s*)?=[^=])/g));
  const unset = [
    ...[...exposed, ...members.filter(({ name }) => assigned.has(name))].map(({ name }) => name),
    ...(/\b(sigprocmask|pthread_sigmask)\b/.test(code) ? ["the signal mask"] : []),
  ];
  const { roles, doubts } = rolesOf(program);
  const ofHandler: Doubt = {
    text: `${why}, and it may install the handler`,
    kinds: ["no-handler"],
  };
  // Only a main that forks and calls the highest layer has a set-up that we have missed.
  const [top] = program.layers;
  const isTest = words.has("fork") && program.namesOf(top).some((name) => words.has(name));
  return {
    ...NOTHING_FROM_MAIN,
    whyNoMain: why,
    unseen: main && isTest ? [why] : [],
    needsHandler,
    variables,
    cells: myProcnum ? [myProcnum] : [],
    roles,
    firstNumber: 0,
    mayCountFromOne: Boolean(main),
    processors: N_PROC,
    sleepers: 0,
    assumed: [
      `memory is shared and starts as zeros, and the init functions are called, since ${why}`,
      ...(myProcnum ? ["each processor has a my_procnum of its own"] : []),
      ...(needsHandler && program.working.has("sigsuspend")
        ? ["SIGUSR1 has a handler that does nothing"]
        : []),
    ],
    doubts: [
      ...unset.map((name) => ({ text: `${why}, and a main may set ${name}` })),
      ...(INSTALLS.some((name) => words.has(name)) ? [ofHandler] : []),
      ...doubts,
    ],
  };
}

function commonDoubts(program: CProgram, { variables, cells, templates }: SetUp): Doubt[] {
  const undefinedOnes = variables.filter(
    ({ symbol, address }) =>
      program.facts.missing.includes(symbol) && !cells.some(({ root }) => root === address),
  );
  const unset = program.layers.filter(
    (layer) => !templates[layer] && structOf(program, layer).members?.some(isPointer),
  );
  return [
    ...undefinedOnes.map(({ name }) => ({ text: `no file defines ${name}` })),
    ...unset.map((layer): Doubt => {
      const text = `no main was seen to set the pointers of a ${layer} struct`;
      return { text, kinds: ["null-pointer"] };
    }),
  ];
}
