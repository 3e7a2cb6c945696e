// Where a solution's set-up comes from: its adapter, its main, or failing those the assignment.
import { codeOf } from "../../base/code.ts";
import { N_PROC } from "../../machine/machine.ts";
import type { CProgram } from "../compile/program.ts";
import { LAYER_NAMES } from "../source/names.ts";
import { structOf } from "./conventions.ts";
import { learnFromMain, myProcnumAmong } from "./from-main.ts";
import { rolesOf } from "./parameters.ts";
import { type MainRun, variablesOf } from "./run-main.ts";
import type { Doubt, RootedCell, SetUp } from "./set-up.ts";

/** A file with a main, and how to run that or why it cannot be run. */
export type Main = { readonly path: string } & (
  | { readonly run: MainRun }
  | { readonly why: string }
);

const NOTHING_AMISS = { doubts: [], mistakes: [], suspected: [], unseen: [] };
const INSTALLS = ["signal", "__sysv_signal", "sigaction"];

export function planSetUp(program: CProgram, main: Main | undefined): SetUp {
  const [replacesMain, startsProcessors] = ["semlab_setup", "semlab_processor"].map((name) =>
    program.function(name),
  );
  const setUp =
    main && "run" in main
      ? learnFromMain(program, main.run, main.path)
      : withoutMain(program, main);
  if (replacesMain) {
    // The adapter replaces what main does before it forks. What main's children set is still copied,
    // unless semlab_processor replaces that too.
    const isOfVariable = ({ root, route }: RootedCell): boolean =>
      setUp.variables.some(({ address }) => address === root) &&
      (route.length === 1 || !startsProcessors);
    const cells = setUp.cells.filter(isOfVariable);
    const variables = variablesOf(
      program,
      new Set(program.facts.variables.map(({ symbol }) => symbol)).union(program.library),
    );
    return {
      ...setUp,
      main: undefined,
      needsHandler: false,
      variables,
      cells,
      templates: {},
      assumed: [],
      ...NOTHING_AMISS,
    };
  }
  if (startsProcessors) return { ...setUp, ...NOTHING_AMISS, mistakes: setUp.mistakes };
  return { ...setUp, doubts: [...setUp.doubts, ...commonDoubts(program, setUp)] };
}

/** All that the assignment promises: zeroed memory, my_procnum, and a handler. */
function withoutMain(program: CProgram, main: Main | undefined): SetUp {
  const { uses, sources } = program.facts;
  const variables = variablesOf(program, program.library);
  const myProcnum = myProcnumAmong(variables);
  const needsHandler = !INSTALLS.some((name) => program.library.has(name));
  const why =
    main && "why" in main ? `${main.path} could not be run (${main.why})` : "there is no main";

  // A main that was not run may have set any variable or member that it can reach.
  const others = [...uses].flatMap(([user, used]) => (program.library.has(user) ? [] : used));
  const code = codeOf(sources.get(main?.path ?? "") ?? "");
  const words = new Set([...(code.match(/\w+/g) ?? []), ...others]);
  const exposed = variables.filter(
    (one) =>
      program.working.has(one.symbol) &&
      one.address !== myProcnum?.root &&
      (!one.isStatic || words.has(one.symbol)),
  );
  const members = LAYER_NAMES.flatMap((layer) => structOf(program, layer).members ?? []);
  const assigned = new Set(code.match(/(?<=(->|\.)\s*)\w+(?=\s*(\[[^\]]*\]\s*)?=[^=])/g));
  const unset = [
    ...[...exposed, ...members.filter(({ name }) => assigned.has(name))].map(({ name }) => name),
    ...(/\b(sigprocmask|pthread_sigmask)\b/.test(code) ? ["the signal mask"] : []),
  ];
  const { roles, doubts } = rolesOf(program, [], new Map(), () => undefined);
  const ofHandler: Doubt = {
    text: `${why}, and it may install the handler`,
    kinds: ["no-handler"],
  };
  // Only a main that forks and calls the highest layer has a set-up that we have missed.
  const [top] = LAYER_NAMES.filter((layer) => program.facts.layers[layer]);
  const isTest = words.has("fork") && program.namesOf(top).some((name) => words.has(name));
  return {
    ...NOTHING_AMISS,
    unseen: main && isTest ? [why] : [],
    main: undefined,
    needsHandler,
    variables,
    cells: myProcnum ? [myProcnum] : [],
    templates: {},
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
  const unset = LAYER_NAMES.filter(
    (layer) =>
      !templates[layer] &&
      structOf(program, layer).members?.some(({ type }) => type.kind === "pointer"),
  );
  return [
    ...undefinedOnes.map(({ name }) => ({ text: `no file defines ${name}` })),
    ...unset.map((layer): Doubt => {
      return {
        text: `no main was seen to set the pointers of a ${layer} struct`,
        kinds: ["null-pointer"],
      };
    }),
  ];
}
