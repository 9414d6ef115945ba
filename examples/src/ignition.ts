// One cell of gas ignites, at constant pressure or volume, by the reactions of a CHEMKIN file.
import { fileURLToPath } from 'node:url';
import { initialize, loadMechanism, printSummary } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2), comm: 'self' });
const { mechanism, thermo, species, moles, temperature, pressure, constant, summary } = context.readOptions({
  mechanism: { type: 'string', help: 'The CHEMKIN file; without one, a small model of hydrogen in air' },
  thermo: { type: 'string', help: 'The file of thermodynamic data, if the mechanism has none' },
  species: { type: 'strings', default: ['H2', 'O2', 'N2'], help: 'The species at the start' },
  moles: { type: 'reals', default: [2, 1, 4], help: 'Their proportions' },
  temperature: { type: 'real', default: 1001, above: 0, help: 'The temperature at the start, in K' },
  pressure: { type: 'real', default: 101325, above: 0, help: 'The pressure at the start, in Pa' },
  constant: {
    type: 'choice',
    choices: ['pressure', 'volume'],
    default: 'pressure',
    help: 'What the cell keeps',
  },
  summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
});
if (moles.length !== species.length) throw new Error('-moles needs one number for each of -species.');

const model = fileURLToPath(new URL('../mechanisms/hydrogen.inp', import.meta.url));
const gas = loadMechanism(context, mechanism ?? model, { thermo });
const unburnt = gas.massFractions(Object.fromEntries(species.map((name, k) => [name, moles[k]])));
const reactor = gas.createReactor(
  constant === 'pressure' ? { pressure } : { density: gas.density(temperature, pressure, unburnt) },
);

const ts = context.createTS({
  rhs: reactor.rhs,
  rhsJacobian: reactor.rhsJacobian,
  matrix: context.createMat({ type: 'dense', rows: reactor.size }),
  events: {
    indicators: (_t, [T], values) => values.set([T - temperature - 400]),
    directions: [1],
    terminal: [false],
  },
  type: 'bdf',
  order: 5,
  orderAdapt: true,
  dt: 1e-9,
  maxTime: 1e-3,
  rtol: 1e-6,
  // Radicals decide the delay while they are still very scarce.
  atol: 1e-12,
  maxSnesFailures: -1,
  errorIfStepFails: false,
  snes: { ksp: { type: 'preonly', pc: { type: 'lu' } } },
});
const u = context.createVec({ values: [temperature, ...unburnt] });
const { converged, reason, steps, events, message } = ts.solve(u);

const [before, after] = [unburnt, u.array.subarray(1)].map((fractions) => gas.elementFractions(fractions));
const results = {
  ...(events.length > 0 && { ignition_time: events[0].time }),
  temperature: u.array[0],
  pressure: reactor.pressure(u.array),
  element_drift: Math.max(...after.map((fraction, e) => Math.abs(fraction - before[e]))),
};
context.print(`${gas.species.length} species, ${gas.reactions.length} reactions. ${message}`);
context.print(events.length > 0 ? `400 K hotter after ${events[0].time.toExponential(4)} s` : 'No ignition');
context.print(`At the end: ${results.temperature.toFixed(2)} K, ${results.pressure.toFixed(0)} Pa`);
if (summary) printSummary(context, { reason, counts: { steps }, results: converged ? results : {} });
if (!converged) process.exitCode = 1;
