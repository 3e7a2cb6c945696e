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
  findingOf,
  type Inconclusive,
  type Observation,
  type Solution,
  TRY_ADAPTER,
} from "./result.ts";
import { LAYERS, type LayerName } from "./source/names.ts";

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
const OWN_SET_UP = "The harness supplied a set-up of its own, since";
const NOT_EXERCISED =
  "No model fails when test-and-set is split in two, so the lock was not exercised and a pass would mean nothing. Build the lock on tas.";

export function weigh(seen: Examination, isStrict: boolean): Solution {
  const { path, prepared, obstacles, control } = seen;
  const program = prepared?.full.program;
  const observed = prepared ? [...joinHighNumbers(seen.observations), ...ofSizes(prepared)] : [];
  const observations = observed.map((one) => doubted(one, prepared as Prepared));
  const findingsOf = (kind: Observation["kind"]): Finding[] =>
    distinct(
      observations.flatMap((one) =>
        one.kind === kind && "finding" in one ? withExcerpt(one.finding, program) : [],
      ),
    );
  const failures = findingsOf("failed");
  const departures = findingsOf("departs").map((one) => unlessHeading(one, program));
  // Beside a bug whose cause is known, one whose cause is not is most likely the same.
  const explained = failures.filter(({ kind }) => kind !== "unknown");
  const { mistakes = [], suspected = [], unseen = [] } = prepared?.full.setUp ?? {};
  const ofMain = [...mistakes, ...(failures.length > 0 ? suspected : [])].map((one) =>
    withExcerpt(one, program),
  );
  const bugs = [...ofMain, ...(explained.length > 0 ? explained : failures)];
  // An obstacle, such as an empty file, comes first: it is often why a model has no verdict.
  const unsettled = distinct([
    ...obstacles.map(findingOf),
    ...findingsOf("undecided"),
    ...unseen.map((why) => findingAt(undefined, "set-up", `${OWN_SET_UP} ${why}. ${TRY_ADAPTER}`)),
  ]);
  if (control === null && bugs.length + unsettled.length === 0)
    unsettled.push(findingAt(undefined, "not-exercised", NOT_EXERCISED));

  // A part that could not be checked may well be there.
  const lacking =
    program && obstacles.length === 0 ? PARTS.filter((layer) => !program.facts.layers[layer]) : [];
  const shown = [...bugs, ...(isStrict ? departures : [])];
  const faults = [...shown, ...(isStrict ? lacking.map(missingPart) : [])];
  // A bug that has been found stands, whatever else could not be checked; but not on flags that we guessed.
  const guess = shown.length > 0 && prepared?.guesses[0];
  if (guess) {
    const message = `${faults[0].message} But that may come of the wrong flags: ${guess}. Mend that, or set CFLAGS.`;
    unsettled.unshift({ ...faults[0], kind: "toolchain", rule: undefined, message });
  }
  const verdict =
    faults.length > 0 && !guess ? "fail" : unsettled.length > 0 ? "inconclusive" : "pass";
  const trusted = observations.filter(({ kind }) => !guess || kind !== "failed");

  return {
    path,
    verdict,
    covers: prepared?.layers.map((layer) => LAYERS[layer].title) ?? [],
    uncovered: prepared?.uncovered ?? [],
    checks: checksOf(trusted, prepared, lacking),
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

function missingPart(layer: LayerName): Finding {
  const message = `There is no ${LAYERS[layer].title}, which the assignment asks for.`;
  return findingAt(undefined, "missing-part", message);
}

function partsOf(program: CProgram): string[] {
  return program.layers.toReversed().map((layer) => {
    const names = program.namesOf(layer);
    return `${LAYERS[layer].title} in ${program.home(names[0])?.file}: ${names.join(", ")}`;
  });
}

/** A model has the cause of a failure at high numbers, and the acid test has the numbers that suffer. */
function joinHighNumbers(observations: readonly Observation[]): readonly Observation[] {
  const [model, run] = observations.filter((one) => one.kind === "failed");
  if (model?.requirement !== "64-processors" || !run) return observations;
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
function ofSizes({ layers, serves, constants, full, small }: Prepared): Observation[] {
  const { capacity } = full;
  const observations: Observation[] = [];
  if (serves < N_PROC && layers.some((layer) => layer !== "lock")) {
    const macros = [constants.get("N_PROC"), ...constants.values()];
    const site = macros.find((one) => one?.value === serves)?.site;
    const message = `It can serve ${serves} processors, not ${N_PROC}.`;
    const finding = findingAt(site, "few-processors", message);
    observations.push({ kind: "departs", requirement: "64-processors", finding });
  }
  const size = constants.get("MYFIFO_BUFSIZ");
  if (capacity && size && !small && capacity !== size.value) {
    const message = `The FIFO holds ${figure(capacity)} words, and MYFIFO_BUFSIZ is ${figure(size.value)}.`;
    const finding = findingAt(size.site, "wrong-capacity", message);
    observations.push({ kind: "departs", requirement: "fifo-capacity", finding });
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
  const unsure: Finding = { ...finding, kind: "set-up", rule: undefined, message };
  return { ...observation, kind: "undecided", finding: unsure };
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
      const kinds = observations.flatMap((one) => (one.requirement === name ? one.kind : []));
      const others = observations.filter(
        (one) => prepared && bearsOut(one.requirement, name, prepared),
      );
      if (kinds.includes("failed")) return { name, result: "fail" };
      if (kinds.includes("departs")) return { name, result: "departs" };
      const hasPassed = kinds.includes("passed") || others.some(({ kind }) => kind === "passed");
      const isOpen = kinds.includes("skipped") || kinds.includes("undecided");
      if (hasPassed && !isOpen) return { name, result: "pass" };
      const isAbsent =
        kinds.length + others.length === 0 &&
        lacking.includes(PARTS[Math.min(REQUIREMENTS[name].problem, 3) - 1]);
      return { name, result: isAbsent ? "absent" : "unchecked" };
    });
}

/** Whether the run for one requirement bears out another too. */
function bearsOut(one: RequirementName, other: RequirementName, prepared: Prepared): boolean {
  const { setUp, capacity } = prepared.full;
  if (one === "acid-many-writers")
    return other === "64-processors" && setUp.processors >= N_PROC - 1;
  if (one !== "acid-one-writer" || !capacity) return false;
  if (other === "fifo-capacity") return capacity === prepared.constants.get("MYFIFO_BUFSIZ")?.value;
  return other === "fifo-blocks";
}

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
  const text = file && program?.textOf(file);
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
  return [...Map.groupBy(findings, keyOf).values()].map(([first]) => first);
}
