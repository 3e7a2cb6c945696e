// A naive search to hold the explorer to. It keeps every processor's whole history, across calls,
// and merges nothing. Its one concession: a processor that has just repeated a lap goes no further.

import { Sources } from "../../src/answer/files.ts";
import { Harness } from "../../src/explore/sim/harness.ts";
import { call } from "../../src/explore/sim/model.ts";
import { rerun } from "../../src/explore/sim/rerun.ts";
import { SimMachine } from "../../src/explore/sim/sim-machine.ts";
import { StateSet } from "../../src/explore/sim/state-set.ts";
import { effectOf, isSameStep, resultOf } from "../../src/explore/sim/step.ts";
import { World } from "../../src/explore/sim/world.ts";
import { hooks } from "../../src/explore/typescript/hooks.ts";
import { Lines } from "../../src/explore/typescript/lines.ts";
import { Loader } from "../../src/explore/typescript/load.ts";
import { answerSubject } from "../../src/explore/typescript/subject.ts";

const onSem = (count, programs) => (structs) => {
  const s = structs.sem("sem", count);
  return programs.map((names) => names.split(" ").map((name) => call(s[name])));
};

const SMALL = {
  lock(structs, harness) {
    const [{ lock, unlock }, counter] = [structs.lock("lock"), harness.int("counter")];
    const turn = [call(lock), call(() => void counter[0]++), call(unlock)];
    return [turn, turn];
  },
  handoff: onSem(0, ["wait wait", "inc inc"]),
  waiters: onSem(1, ["wait inc", "wait"]),
  sleepers: onSem(0, ["wait", "wait"]),
  fifo(structs) {
    const { write, read } = structs.fifo(1);
    return [[call(write, 1n)], [call(read)]];
  },
  writers(structs) {
    const { write } = structs.fifo(2);
    return [[call(write, 1n)], [call(write, 2n)]];
  },
};

/** Answers with each search's set of observations: a content of memory, with who has finished. */
self.onmessage = async ({ data: { model, files } }) => {
  const sources = new Sources(files);
  hooks.lines = new Lines(sources);
  const { answer } = await new Loader(sources).copy(true);
  const copiesFor = () => ({ launcher: answer, processor: answer });
  const sync = answerSubject({ copiesFor, regionBytes: 2 ** 14 });
  postMessage({
    merged: merged(sync, SMALL[model]).sort(),
    naive: naive(sync, SMALL[model]).sort(),
  });
};

const initialOf = (addresses, structs, harness) => (cell) =>
  harness.labels.has(addresses[cell]) ? 0 : structs.initial(addresses[cell]);

function observe(addresses, read, initial, finished) {
  const cells = addresses.flatMap((address, cell) =>
    read(cell) === initial(cell) ? [] : `${address}=${read(cell)}`,
  );
  return `${cells.sort()} ${finished}`;
}

function merged(sync, build) {
  const world = new World(sync, { build: (...parts) => ({ processors: build(...parts) }) });
  const [states, seen] = [new StateSet(world.count + 1), new Set()];
  const [state, next] = [world.start.slice(), world.start.slice()];
  states.add(state);
  for (let at = 0; at < states.size; at++) {
    states.read(at, state);
    const finished = world.plan.processors.map((_, n) => !world.place(state, n).step);
    seen.add(
      observe(
        world.machine.addresses,
        (cell) => world.read(state, cell),
        (cell) => world.read(world.start, cell),
        finished,
      ),
    );
    for (let n = 0; n < world.count; n++) if (world.move(state, n, next)) states.add(next);
  }
  return [...seen];
}

function naive(sync, build) {
  const machine = new SimMachine();
  const [structs, harness] = [sync.structsOn(machine), new Harness(machine)];
  const programs = build(structs, harness);
  const initial = initialOf(machine.addresses, structs, harness);
  const node = (n, history) => {
    const whole = { label: "all", run: () => programs[n].map((one) => one.run()) };
    const { step } = rerun(machine, n, whole, history);
    return {
      history,
      step,
      isCircling: step && beginsThirdLap(history, step),
      next: new Map(),
      key: `${history.map(([, r]) => r)}`,
    };
  };
  const [visited, seen] = [new Set(), new Set()];
  const stack = [[programs.map((_, n) => node(n, [])), []]];
  for (const [nodes, memory] of stack) {
    seen.add(
      observe(
        machine.addresses,
        (cell) => memory[cell] ?? initial(cell),
        initial,
        nodes.map(({ step }) => !step),
      ),
    );
    nodes.forEach(({ history, step, isCircling, next }, n) => {
      if (!step || isCircling) return;
      const old = memory[step.cell] ?? initial(step.cell);
      const [value, result] = [effectOf(step, old), resultOf(step, old)];
      if (value === null) return;
      if (!next.has(result)) next.set(result, node(n, [...history, [step, result]]));
      const after = [
        nodes.with(n, next.get(result)),
        Object.assign([...memory], { [step.cell]: value }),
      ];
      const key = `${after[0].map((one) => one.key).join("|")} ${after[1]}`;
      if (!visited.has(key)) stack.push(after);
      visited.add(key);
    });
  }
  return [...seen];
}

function beginsThirdLap(history, next) {
  const steps = history.map(
    ([{ kind, cell, value }, result]) => `${kind} ${cell} ${value} ${result}`,
  );
  const lap = (n, back) => `${steps.slice(steps.length - n * back, steps.length - n * (back - 1))}`;
  const repeats = (n) => lap(n, 1) === lap(n, 2) && isSameStep(history.at(-n)[0], next);
  return steps.some((_, n) => n > 0 && 2 * n <= steps.length && repeats(n));
}
