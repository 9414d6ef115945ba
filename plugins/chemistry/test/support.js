export const R = 8.31446261815324;

const fortran = (value) =>
  value
    .toExponential(8)
    .replace(/(?<=e[+-])(?=\d$)/, '0')
    .toUpperCase()
    .padStart(15);

/** The four lines of a species. Coefficients that are left out are 0. */
export function record(name, atoms, low, high = low, middle = '1000.00') {
  const formula = Object.entries(atoms).map(
    ([symbol, count]) => symbol.padEnd(2) + String(count).padStart(3),
  );
  const numbers = [high, low].flatMap((a) => Array.from({ length: 7 }, (_, k) => fortran(a[k] ?? 0)));
  return [
    `${name.padEnd(24)}${formula.join('').padEnd(20)}G    200.00   5000.00${middle.padStart(8)}`,
    ...[0, 5, 10].map((first) => numbers.slice(first, first + 5).join('')),
  ]
    .map((line, k) => line.padEnd(79) + (k + 1))
    .join('\n');
}

/** A and its isomer B, their dimer A2, and an inert N. Heat capacities are constant. */
export const SPECIES = {
  A: [{ X: 1 }, [2.5, 0, 0, 0, 0, 3000, 4]],
  B: [{ X: 1 }, [2.5, 0, 0, 0, 0, 1000, 3]],
  A2: [{ X: 2 }, [3.5, 0, 0, 0, 0, -4000, 5]],
  N: [{ N: 2 }, [3.5, 0, 0, 0, 0, -1000, 3]],
};

/** With the usual species, REACTIONS is line 21. */
export function mechanismText(reactions, { units = '', species = SPECIES } = {}) {
  const records = Object.entries(species).map(([name, data]) => record(name, ...data));
  const lines = ['ELEMENTS X /10/ N E END', `SPECIES ${Object.keys(species).join(' ')} END`, 'THERMO'];
  return [...lines, ...records, 'END', `REACTIONS ${units}`, reactions, 'END', ''].join('\n');
}

export const loadMechanism = (context, ...given) => context.service('chemistry').loadMechanism(...given);

export const mechanismOf = (context, reactions, settings) =>
  loadMechanism(context, { text: mechanismText(reactions, settings) });

/**
 * The largest error of a reactor's Jacobian, against central differences of its rates. Each column is scaled by the size
 * of its unknown, and each row by its largest entry.
 */
export function jacobianError(reactor, state) {
  const { size } = reactor;
  const J = reactor.jacobian(state);
  const scales = Array.from(state, (value, j) => (j === 0 ? value : 1));
  const columns = scales.map((scale, j) => {
    const h = 1e-6 * scale;
    const [above, below] = [h, -h].map((step) => reactor.rates(state.with(j, state[j] + step)));
    return above.map((rate, i) => ((rate - below[i]) / (2 * h)) * scale);
  });
  const errors = scales.map((_, i) => {
    const largest = Math.max(...columns.map((column) => Math.abs(column[i]))) || 1;
    return (
      Math.max(...columns.map((column, j) => Math.abs(J[i * size + j] * scales[j] - column[i]))) / largest
    );
  });
  return Math.max(...errors);
}
