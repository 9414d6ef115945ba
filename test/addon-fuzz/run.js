// Records sound sessions with the addons, and replays each call many times with something spoilt. A crash is the finding, so
// this is a process of its own: `node run.js TRACE_FILE`. The file names the case in hand. A summary is printed as JSON.
import { openSync, writeSync } from 'node:fs';
import { basename } from 'node:path';
import { randomFor } from '../support/random-options.js';
import { spoil } from './spoilers.js';
import { record, Replay, watch } from './tape.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 25);
const SEED = Number(process.env.FUZZ_SEED ?? 0);
const ONLY = new RegExp(process.env.FUZZ_ONLY ?? '');
/** A replay of so many bytes counts as two. */
const BYTES_PER_RUN = 20_000;
/** These are reached through their faces in the package `native`. The others' faces are their plugins' own business. */
const BEHIND_FACES = ['kernels', 'metis', 'ptscotch', 'mpi'];

/** Calls that are replayed as they were. No module exports them. */
const UNSPOILT = [
  // The loader's own.
  /\.\$/,
  // The libraries' controls, which their plugins check and the tests of options try.
  /^hypre\.set$|^mumps\.setIntegerControl$/,
  // Ranges that fit only over all the ranks, which the plugin takes from a layout.
  /^hypre\.(putMatrix|addVector)$/,
  // A user's parameters, whose number only that user's C knows.
  /^c_abi\.openModel$/,
];

const trace = openSync(process.argv[2], 'w');
const announce = (text) => writeSync(trace, text.padEnd(200), 0);

/** The functions of each addon that loads, and the names of those that have been called. */
const addons = new Map();
const reached = new Set();

function noteCalls(addon, functions) {
  const noting = { $setErrorClass: functions.$setErrorClass };
  for (const [name, original] of Object.entries(functions))
    noting[name] = (...args) => (reached.add(`${addon}.${name}`), original(...args));
  noting.$openGate = () => {
    const gate = functions.$openGate();
    const names = Object.fromEntries(
      Object.entries(gate.kernels).map(([name, k]) => [k, `${addon}.${name}`]),
    );
    return { ...gate, call: () => (reached.add(names[gate.frame[0]]), gate.call()) };
  };
  return noting;
}

const { dlopen } = process;
process.dlopen = (module, file, ...flags) => {
  dlopen(module, file, ...flags);
  const addon = basename(file, '.node');
  addons.set(addon, module.exports);
  const noting = noteCalls(addon, module.exports);
  module.exports = BEHIND_FACES.includes(addon) ? noting : watch(noting, addon);
};

/** An error of the language's own, from a face, is one that no kernel has seen. */
function requireNamedCause(error) {
  const isOfTheLanguage = !error.code && (error instanceof TypeError || error instanceof RangeError);
  const isOfTheLibrary = /: (std::|\w+::_M_|map::at|an exception)/.test(error.message);
  if (!(error instanceof Error) || isOfTheLibrary || !(error.code || isOfTheLanguage)) throw error;
}

const outcomes = { accepted: 0, refused: 0 };

/** The steps after the spoilt one show what it has left behind. */
function replayWithOneSpoilt(steps, spoilt, title, random) {
  const replay = new Replay();
  for (const step of steps) {
    const [call, actions] = [replay.prepare(step), []];
    if (step === spoilt) {
      const tools = { call, replay, random, afterwards: (action) => actions.push(action) };
      announce(`${title}, ${spoil(tools)}`);
    }
    let [result, outcome] = [undefined, 'accepted'];
    try {
      result = replay.make(call);
    } catch (error) {
      requireNamedCause(error);
      outcome = 'refused';
    }
    if (step === spoilt) outcomes[outcome]++;
    for (const action of actions) action(result);
  }
  replay.end();
}

function fuzz(title, session, stepsFor) {
  announce(`${title}, unspoilt`);
  const steps = record(session);
  for (const [k, step] of steps.entries()) {
    const name = `${title} #${k} ${step.name}`;
    if (!step.args || UNSPOILT.some((pattern) => pattern.test(step.name)) || !ONLY.test(name)) continue;
    const replayed = stepsFor(steps, step);
    const bytes = replayed.reduce((sum, each) => sum + each.bytes, 0);
    const random = randomFor(SEED, name);
    for (let runs = RUNS / (1 + bytes / BYTES_PER_RUN); runs > random(); runs--)
      replayWithOneSpoilt(replayed, step, name, random);
  }
}

/** The step, and those that made its object. */
function lineageOf(steps, step) {
  const maker = steps.find(({ result }) => result === step.owner);
  return maker ? [...lineageOf(steps, maker), step] : [step];
}

const native = watch(await import('@resolvent/native'), 'native');
const { STATELESS } = await import('./kernel-sessions.js');
const { STATEFUL } = await import('./object-sessions.js');
const { LIBRARIES } = await import('./library-sessions.js');
const { availableVectorWidths, isAddonBuilt } = await import('@resolvent/native');

for (const [sessions, stepsFor] of [
  [STATELESS, lineageOf],
  [STATEFUL, (steps) => steps],
]) {
  for (const [title, session] of Object.entries(sessions)) {
    const execution = { threads: 3, vectorWidth: randomFor(SEED, title).pick(availableVectorWidths()) };
    fuzz(title, () => session(native, execution), stepsFor);
  }
}
for (const { title, addon, from, session } of LIBRARIES)
  if (isAddonBuilt(addon, from))
    fuzz(
      title,
      () => session(native),
      (steps) => steps,
    );

const unreached = [];
for (const [addon, functions] of addons) {
  for (const [name, kernel] of Object.entries(functions)) {
    announce(`${addon}.${name} of a symbol`);
    if (!reached.has(`${addon}.${name}`)) unreached.push(`${addon}.${name}`);
    try {
      kernel(Symbol());
      unreached.push(`the checks of ${addon}.${name}`);
    } catch (error) {
      requireNamedCause(error);
    }
  }
}
announce('the end of the process');
console.log(JSON.stringify({ addons: [...addons.keys()], unreached, ...outcomes }));
