// From all that was observed of a solution to its verdict, and to a result for each requirement.
import { figure } from "../base/text.ts";
import { namesIn } from "../base/usage-error.ts";
import { type Check, REQUIREMENTS, type RequirementName } from "../explore/rules/requirements.ts";
import { CAUSE_NOT_KNOWN } from "../explore/trace/diagnosis.ts";
import { N_PROC } from "../machine/machine.ts";
import type { CProgram } from "./compile/program.ts";
import type { Prepared } from "./programs.ts";
import {
  type Finding,
  findingAt,
  type Inconclusive,
  type Observation,
  type Solution,
  TRY_ADAPTER,
} from "./result.ts";
import { LAYER_NAMES, LAYERS, type LayerName } from "./source/names.ts";

export interface Examination {
  readonly path: string;
  prepared?: Prepared;
  readonly observations: Observation[];
  /** Why a part has no verdict. */
  readonly obstacles: Inconclusive[];
  /** See `ModelsAnswer`. */
  control?: string | null;
}

/** The assignment asks for these. */
const PARTS: readonly LayerName[] = ["lock", "sem", "fifo"];
const NEIGHBOURS = 3;

export function weigh(
  { path, prepared, obstacles, control, ...seen }: Examination,
  isStrict: boolean,
): Solution {
  const program = prepared?.full.program;
  const observations = prepared
    ? [...joinHighNumbers(seen.observations), ...ofSizes(prepared)].map((one) =>
        doubted(one, prepared),
      )
    : [];
  const findingsOf = (kind: Observation["kind"]): Finding[] =>
    distinct(
      observations.flatMap((one) =>
        one.kind === kind && "finding" in one ? withExcerpt(one.finding, program) : [],
      ),
    );
  const [failures, departures] = [
    findingsOf("failed"),
    findingsOf("departs").map((one) => unlessHeading(one, program)),
  ];
  // Beside a bug whose cause is known, one whose cause is not is most likely the same.
  const explained = failures.filter(({ kind }) => kind !== "unknown");
  const { mistakes = [], suspected = [], unseen = [] } = prepared?.full.setUp ?? {};
  const ofMain = [...mistakes, ...(failures.length > 0 ? suspected : [])].map((one) =>
    withExcerpt(one, program),
  );
  const bugs = [...ofMain, ...(explained.length > 0 ? explained : failures)];
  // An obstacle, such as an empty file, comes first: it is often why a model has no verdict.
  const unsettled = distinct([
    ...obstacles.map(({ finding }) => finding),
    ...findingsOf("undecided"),
    ...unseen.map((why) =>
      findingAt(
        undefined,
        "set-up",
        `The harness supplied a set-up of its own, since ${why}. ${TRY_ADAPTER}`,
      ),
    ),
  ]);
  if (control === null && bugs.length + unsettled.length === 0) {
    const message =
      "No model fails when test-and-set is split in two, so the lock was not exercised and a pass would mean nothing. Build the lock on tas.";
    unsettled.push(findingAt(undefined, "not-exercised", message));
  }

  // A part that could not be checked may well be there.
  const lacking =
    program && obstacles.length === 0 ? PARTS.filter((layer) => !program.facts.layers[layer]) : [];
  const missing = lacking.map((layer) =>
    findingAt(
      undefined,
      "missing-part",
      `There is no ${LAYERS[layer].title}, which the assignment asks for.`,
    ),
  );
  const faults = [...bugs, ...(isStrict ? [...departures, ...missing] : [])];
  // A bug that has been found stands, whatever else could not be checked; but not on flags that we guessed.
  const [guess] =
    faults.length > missing.length * Number(isStrict) ? (prepared?.guesses ?? []) : [];
  if (guess) {
    const message = `${faults[0].message} But that may come of the wrong flags: ${guess}. Mend that, or set CFLAGS.`;
    unsettled.unshift({ ...faults[0], kind: "toolchain", rule: undefined, message });
  }
  const verdict =
    faults.length > 0 && !guess ? "fail" : unsettled.length > 0 ? "inconclusive" : "pass";

  return {
    path,
    verdict,
    covers: prepared?.layers.map((layer) => LAYERS[layer].title) ?? [],
    uncovered: prepared?.uncovered ?? [],
    checks: checksOf(
      guess ? observations.filter(({ kind }) => kind !== "failed") : observations,
      prepared,
      lacking,
    ),
    findings: verdict === "fail" ? faults : unsettled,
    departures,
    found: program ? partsOf(program) : [],
    assumed: [
      ...(prepared?.assumed ?? []),
      ...(verdict === "fail"
        ? unsettled.map(({ message }) => `nothing of this, which is unchecked: ${message}`)
        : []),
    ],
    evidence: observations.flatMap((one) => (one.kind === "passed" ? one.evidence : [])),
    leftOut: observations.flatMap((one) => (one.kind === "left out" ? one.why : [])),
    control: control ?? null,
  };
}

function partsOf(program: CProgram): string[] {
  return LAYER_NAMES.filter((layer) => program.facts.layers[layer])
    .reverse()
    .map((layer) => {
      const names = program.namesOf(layer);
      return `${LAYERS[layer].title} in ${program.home(names[0])?.file}: ${names.join(", ")}`;
    });
}

/** A model has the cause of a failure at high numbers, and the acid test has the numbers that suffer. */
function joinHighNumbers(observations: readonly Observation[]): readonly Observation[] {
  const [model, run] = observations.filter((one) => one.kind === "failed");
  if (
    model?.requirement !== "64-processors" ||
    !("finding" in model) ||
    !run ||
    !("finding" in run)
  )
    return observations;
  const { message, details, shownBy } = run.finding;
  const finding = {
    ...model.finding,
    message: `${model.finding.message} ${message.replace(CAUSE_NOT_KNOWN, "")}`.trim(),
    shownBy: `${model.finding.shownBy}; and by ${shownBy}`,
    details,
  };
  return observations.map((one) => (one === model || one === run ? { ...one, finding } : one));
}

/** What the sizes that were measured say of the assignment's. */
function ofSizes({
  layers,
  measured: { room, capacity, constants },
  small,
}: Prepared): Observation[] {
  const observations: Observation[] = [];
  const departs = (requirement: RequirementName, finding: Finding): number =>
    observations.push({ kind: "departs", requirement, finding });
  if (room < N_PROC && layers.some((layer) => layer !== "lock")) {
    const macro = [constants.get("N_PROC"), ...constants.values()].find(
      (one) => one?.value === room,
    );
    departs(
      "64-processors",
      findingAt(macro?.site, "few-processors", `It can serve ${room} processors, not ${N_PROC}.`),
    );
  }
  const size = constants.get("MYFIFO_BUFSIZ");
  if (capacity && size && !small && capacity !== size.value) {
    const message = `The FIFO holds ${figure(capacity)} words, and MYFIFO_BUFSIZ is ${figure(size.value)}.`;
    departs("fifo-capacity", findingAt(size.site, "wrong-capacity", message));
  }
  return observations;
}

/** A failure that the harness's own set-up could explain is no verdict. */
function doubted(observation: Observation, { full, small }: Prepared): Observation {
  if (observation.kind !== "failed") return observation;
  const { finding } = observation;
  const doubts = [...full.setUp.doubts, ...(small?.setUp.doubts ?? [])];
  const doubt = doubts.find(({ kinds }) => !kinds || kinds.some((kind) => kind === finding.kind));
  if (!doubt) return observation;
  const message = `${finding.message} But that may come of set-up which could not be reproduced: ${doubt.text}. ${TRY_ADAPTER}`;
  return {
    ...observation,
    kind: "undecided",
    finding: { ...finding, kind: "set-up", rule: undefined, message },
  };
}

function checksOf(
  observations: readonly Observation[],
  prepared: Prepared | undefined,
  lacking: readonly LayerName[],
): Check[] {
  const hasCv = prepared?.full.program.facts.layers.cv;
  return namesIn(REQUIREMENTS)
    .filter((name) => name !== "cv-wakes" || hasCv)
    .map((name) => {
      const relevant = observations.filter(
        ({ requirement }) => requirement === name || ALSO_SHOWN_BY[name]?.(requirement, prepared),
      );
      const has = (...kinds: Observation["kind"][]): boolean =>
        relevant.some(({ kind }) => kinds.includes(kind));
      const isOwn = (kind: Observation["kind"]): boolean =>
        relevant.some((one) => one.kind === kind && one.requirement === name);
      if (isOwn("failed")) return { name, result: "fail" };
      if (isOwn("departs")) return { name, result: "departs" };
      const isOpen = isOwn("skipped") || isOwn("undecided");
      if (has("passed") && !isOpen) return { name, result: "pass" };
      const isAbsent =
        relevant.length === 0 &&
        lacking.includes(PARTS[Math.min(REQUIREMENTS[name].problem, 3) - 1]);
      return { name, result: isAbsent ? "absent" : "unchecked" };
    });
}

/** Requirements that the runs for others bear out too. */
const ALSO_SHOWN_BY: Partial<
  Record<RequirementName, (other: RequirementName, prepared?: Prepared) => boolean>
> = {
  "fifo-blocks": (other, prepared) =>
    other === "acid-one-writer" && Boolean(prepared?.measured.capacity),
  "fifo-capacity": (other, prepared) => {
    const { capacity, constants } = prepared?.measured ?? {};
    return (
      other === "acid-one-writer" &&
      Boolean(capacity) &&
      capacity === constants?.get("MYFIFO_BUFSIZ")?.value
    );
  },
  "64-processors": (other, prepared) =>
    other === "acid-many-writers" && (prepared?.full.setUp.processors ?? 0) >= N_PROC - 1,
};

/** A function's first line only says which function it is, and is no line to change. */
function unlessHeading(finding: Finding, program: CProgram | undefined): Finding {
  const homes = program?.facts.functions.map(({ name }) => program.home(name));
  const isHeading = homes?.some(
    (home) =>
      home?.file === finding.file && home.line === finding.line && !home.source?.includes(";"),
  );
  return isHeading ? { ...finding, file: null, line: null, excerpt: undefined } : finding;
}

function withExcerpt(finding: Finding, program: CProgram | undefined): Finding {
  const { file, line } = finding;
  const text = file && program?.facts.sources.get(file);
  if (!text || !line) return finding;
  const firstLine = Math.max(line - NEIGHBOURS, 1);
  const lines = text
    .trimEnd()
    .split("\n")
    .slice(firstLine - 1, line + NEIGHBOURS);
  return { ...finding, excerpt: { firstLine, lines: lines.map((one) => one.slice(0, 200)) } };
}

/** One bug may show in several models. */
function distinct(findings: readonly Finding[]): Finding[] {
  const keyOf = ({ file, line, kind, message }: Finding): string =>
    file ? `${file}:${line} ${kind}` : message;
  return findings.filter(
    (one, n) => findings.findIndex((other) => keyOf(other) === keyOf(one)) === n,
  );
}
