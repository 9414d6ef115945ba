// Products that pass over the zeros which a grid's pattern leaves in its blocks, or on whole diagonals.
import { availableVectorWidths, PackedMatrix } from '@resolvent/native';
import { expect } from 'chai';
import { fromRows, product, wholeNumbers } from './packed-cases.js';

const WIDTH = 37;

/** Five points of `size` fields, each coupled to itself, and the first two with each other at some points. */
function stencil(size, points, columnPoints) {
  const fields = [...Array(size).keys()];
  const columnsOf = (i) => {
    const point = Math.floor(i / size);
    const steps = [-WIDTH, point % WIDTH > 0 ? -1 : 0, 0, (point + 1) % WIDTH > 0 ? 1 : 0, WIDTH];
    return steps.flatMap((step) => fields.map((field) => (point + step) * size + field));
  };
  const isCoupled = (i, j) => i % size === j % size || (j === i + 1 && i % (5 * size) === 0);
  return fromRows(size * points, size * columnPoints, columnsOf, (i, j) =>
    isCoupled(i, j) ? 1 + ((i + 2 * j) % 5) : 0,
  );
}

const cases = [stencil(2, 300, 300), stencil(3, 803, 803), stencil(4, 451, 440), stencil(8, 150, 170)];

function expectProducts(A, csr) {
  const [x, b] = [wholeNumbers(csr.columnCount, 1), wholeNumbers(csr.rowCount, 2)];
  const [wanted, y] = [product(csr, x), new Float64Array(csr.rowCount).fill(NaN)];
  const differs = (of) => y.findIndex((value, i) => value !== of(i));
  A.mult(x, y);
  expect(differs((i) => wanted[i])).to.equal(-1);
  A.multAdd(-2, x, b, y);
  expect(differs((i) => b[i] - 2 * wanted[i])).to.equal(-1);
  if (csr.rowCount === csr.columnCount)
    expect(A.multDot(x, y)).to.equal(x.reduce((sum, value, i) => sum + value * wanted[i], 0));
}

describe('A packed matrix that is mostly zeros', () => {
  for (const vectorWidth of availableVectorWidths()) {
    it(`multiplies as a plain loop does while its values change, at ${vectorWidth}`, () => {
      for (const csr of cases) {
        const A = new PackedMatrix({ threads: 2, vectorWidth }, csr);
        expectProducts(A, csr);
        // The last has no zeros at its start alone, where a sample may not look.
        const changes = [
          (a) => 3 * a,
          () => 1,
          () => 0,
          (a, k) => a + (k < 0.4 * csr.values.length),
          (a) => a,
        ];
        for (const values of changes.map((change) => csr.values.map(change))) {
          A.setValues(values);
          expectProducts(A, { ...csr, values });
        }
        A.update(1, Int32Array.of(1), Int32Array.of(0), Float64Array.of(7), false);
        expectProducts(A, { ...csr, values: csr.values.with(csr.rowPointers[1], 7) });
      }
    });
  }

  it('keeps a NaN in x to the rows that have a nonzero in its column', () => {
    const csr = cases[1];
    const [x, y] = [0, 1].map(() => new Float64Array(csr.rowCount));
    x[3 * WIDTH + 2] = NaN;
    new PackedMatrix({ threads: 1, vectorWidth: 'baseline' }, csr).mult(x, y);
    const spoilt = [...y.keys()].filter((i) => Number.isNaN(y[i]));
    expect(spoilt).to.eql([0, WIDTH, WIDTH + 1, 2 * WIDTH].map((point) => 3 * point + 2));
  });
});
