// Compares the ignition of hydrogen under GRI-Mech 3.0 with Cantera's result, and exits with 1 on a miss.
// Usage: node scripts/check-ignition.js FOLDER, where FOLDER holds gri30.inp and ignition.csv.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { initialize, loadMechanism } from 'resolvent';
import { jacobianError } from '../plugins/chemistry/test/support.js';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('Name the folder that holds gri30.inp and ignition.csv.');

const [, names, ...lines] = readFileSync(join(folder, 'ignition.csv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .map((line) => line.replace(/,$/, '').split(','));
const reference = lines.map((line) => {
  const [time, temperature, , pressure, ...fractions] = line.map(Number);
  return { time, temperature, pressure, fractions };
});
const species = names.slice(4);
const [start, end] = [reference[0], reference.at(-1)];

const context = initialize({ comm: 'self' });
const gas = loadMechanism(context, join(folder, 'gri30.inp'));
const reactor = gas.createReactor({ pressure: start.pressure });
const unburnt = gas.massFractions(Object.fromEntries(species.map((name, k) => [name, start.fractions[k]])));
const states = [];
context
  .createTS({
    rhs: reactor.rhs,
    rhsJacobian: reactor.rhsJacobian,
    matrix: context.createMat({ type: 'dense', rows: reactor.size }),
    type: 'bdf',
    order: 5,
    orderAdapt: true,
    maxSnesFailures: -1,
    dt: 1e-9,
    maxTime: end.time,
    rtol: 1e-7,
    atol: 1e-12,
    outputTimes: reference.map(({ time }) => time),
    onOutput: (_time, u) => states.push(u.array.slice()),
    snes: { ksp: { type: 'preonly', pc: { type: 'lu' } } },
  })
  .solve(context.createVec({ values: [start.temperature, ...unburnt] }));
context.dispose();

/** When the gas is 400 K hotter, by a line between two of the reference's times. */
function ignitionTime(temperatures) {
  const level = start.temperature + 400;
  const k = temperatures.findIndex((T) => T > level);
  const part = (level - temperatures[k - 1]) / (temperatures[k] - temperatures[k - 1]);
  return k < 1 ? NaN : (1 - part) * reference[k - 1].time + part * reference[k].time;
}

const largest = (values) => Math.max(...values.map(Math.abs));
const delay = ignitionTime(states.map(([T]) => T));
const last = states.at(-1);
const burnt = gas.moleFractions(last.subarray(1));
const elements = gas.elementFractions(unburnt);
const drift = (state) => largest(gas.elementFractions(state.subarray(1)).map((Z, e) => Z - elements[e]));
const burning = states.find(([T]) => T > 2000);

console.log(`Ignition after ${delay.toExponential(4)} s, and ${last[0].toFixed(2)} K at the end.`);
for (const [what, error, limit] of [
  [
    'ignition time, relative',
    delay / ignitionTime(reference.map(({ temperature }) => temperature)) - 1,
    0.01,
  ],
  ['final temperature, K', last[0] - end.temperature, 0.5],
  [
    'final mole fractions',
    largest(species.map((name, k) => burnt[gas.speciesIndex(name)] - end.fractions[k])),
    1e-4,
  ],
  ['mass fractions of the elements', largest(states.map(drift)), 1e-10],
  // A trace of every species, so that all the reactions run.
  [
    'Jacobian against differences',
    jacobianError(
      reactor,
      burning.map((value) => value + 1e-3),
    ),
    1e-6,
  ],
]) {
  const passes = Math.abs(error) <= limit;
  console.log(`${passes ? 'ok  ' : 'MISS'} ${what}: off by ${error.toExponential(1)}, of ${limit} allowed`);
  if (!passes) process.exitCode = 1;
}
