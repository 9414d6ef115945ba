// Flames spread from a hot spot on a periodic line: the reactions of a CHEMKIN file, with diffusion.
import { fileURLToPath } from 'node:url';
import { initialize, loadMechanism, printSummary } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const { mechanism, thermo, species, moles, n, length, diffusivity, cold, hot, summary } = context.readOptions(
  {
    mechanism: { type: 'string', help: 'The CHEMKIN file; without one, a small model of hydrogen in air' },
    thermo: { type: 'string', help: 'The file of thermodynamic data, if the mechanism has none' },
    species: { type: 'strings', default: ['H2', 'O2', 'N2'], help: 'The species at the start' },
    moles: { type: 'reals', default: [2, 1, 4], help: 'Their proportions' },
    n: { type: 'integer', default: 64, min: 3, help: 'The points' },
    length: { type: 'real', default: 0.01, above: 0, help: 'The period, in m' },
    diffusivity: { type: 'real', default: 5e-4, min: 0, help: 'Of heat and of every species, in m^2/s' },
    cold: { type: 'real', default: 800, above: 0, help: 'The temperature far from the spot, in K' },
    hot: { type: 'real', default: 1500, above: 0, help: 'The temperature at its centre' },
    summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
  },
);
if (moles.length !== species.length) throw new Error('-moles needs one number for each of -species.');

const model = fileURLToPath(new URL('../mechanisms/hydrogen.inp', import.meta.url));
const gas = loadMechanism(context, mechanism ?? model, { thermo });
const unburnt = gas.massFractions(Object.fromEntries(species.map((name, k) => [name, moles[k]])));
const { size, fields, rhs, rhsJacobian } = gas.createReactor({ pressure: 101325 });

const grid = context.createDM({ type: 'da', sizes: [n], fields, boundary: 'periodic', upper: [length] });
const weightOn = ({ sizes }: typeof grid): number => diffusivity * (sizes[0] / length) ** 2;

// u' - D u_xx = the reactions. The gas does not flow as it expands.
const ts = context.createTS({
  dm: grid,
  residual(_t, u, rate, f, { dm }) {
    const w = weightOn(dm);
    for (let k = 0, p = dm.ghosted.at(dm.owned.i0); k < f.length; k++, p++)
      f[k] = rate[p] - w * (u[p - size] - 2 * u[p] + u[p + size]);
  },
  jacobian(_t, _u, _rate, shift, J, { dm }) {
    const w = weightOn(dm);
    dm.fillMat(J, (row) =>
      dm.owned.forEach((i) => {
        row.at(i);
        for (let k = 0; k < size; k++)
          row
            .field(k)
            .add(shift + 2 * w)
            .add(-w, -1)
            .add(-w, 1);
      }),
    );
  },
  rhs,
  rhsJacobian,
  type: 'rosw',
  fullyImplicit: true,
  dt: 1e-9,
  maxTime: 1e-4,
  rtol: 1e-4,
  atol: 1e-8,
  maxSnesFailures: -1,
  errorIfStepFails: false,
  snes: { ksp: { rtol: 1e-10 } },
});

const u = grid.createGlobalVec();
const [points] = grid.sizes;
grid.owned.forEach((i) =>
  u.array.set([cold + (hot - cold) * Math.sin((Math.PI * i) / points) ** 16, ...unburnt], grid.owned.at(i)),
);
const { converged, reason, steps, message } = ts.solve(u);

const means = gas.species.map((_, k) => u.strideSum(k + 1) / points);
const [before, after] = [unburnt, means].map((fractions) => gas.elementFractions(fractions));
const results = {
  mean_temperature: u.strideSum(0) / points,
  max_temperature: u.strideMax(0).value,
  element_drift: Math.max(...after.map((fraction, e) => Math.abs(fraction - before[e]))),
};
context.print(message);
context.print(
  `Temperature: ${results.mean_temperature.toFixed(1)} K on average, ${results.max_temperature.toFixed(1)} K at most`,
);
if (summary) printSummary(context, { reason, counts: { steps }, results: converged ? results : {} });
if (!converged) process.exitCode = 1;
