// From e1, the Arnoldi process finds a Hessenberg matrix again, so GMRES's estimates are its eigenvalues.
import { expect } from 'chai';
import fc from 'fast-check';
import { EigenvalueDecomposition } from 'ml-matrix';
import { range } from '../../../test/support/dense.js';
import { checkProperty, withContext } from '../../../test/support/index.js';
import { randomNumbers } from '../../../test/support/sparse.js';
import { solveDense } from './systems.js';

function expectEigenvalues(rows, wanted) {
  const settings = { type: 'gmres', rtol: 0, atol: 0, maxIt: rows.length, pc: { type: 'none' } };
  const e1 = rows.map((_, i) => +(i === 0));
  let found;
  withContext({}, (context) => (found = solveDense(context, rows, e1, settings).ksp.estimateEigenvalues()));
  expect(found).to.have.length(wanted.length);
  for (const [real, imaginary] of wanted) {
    const distances = found.map((each) => Math.hypot(each.real - real, each.imaginary - imaginary));
    expect(Math.min(...distances)).to.be.below(1e-8);
  }
}

describe("GMRES's Ritz values", () => {
  it('are the roots of unity for a cyclic shift, on which the usual shifts stall', () => {
    for (const n of [2, 3, 4, 7, 12]) {
      const rows = range(0, n).map((i) => range(0, n).map((j) => +(i === (j + 1) % n)));
      expectEigenvalues(
        rows,
        range(0, n).map((k) => [Math.cos, Math.sin].map((f) => f((2 * Math.PI * k) / n))),
      );
    }
  });

  it('are what a general library finds', () => {
    checkProperty(
      fc.property(fc.integer({ min: 1, max: 14 }), fc.nat(), (n, seed) => {
        const random = randomNumbers(seed);
        const entry = (i, j) => (i > j + 1 ? 0 : i === j + 1 ? 1 + random() : 2 * random() - 1);
        const rows = range(0, n).map((i) => range(0, n).map((j) => entry(i, j)));
        const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(rows);
        expectEigenvalues(
          rows,
          realEigenvalues.map((real, k) => [real, imaginaryEigenvalues[k]]),
        );
      }),
    );
  });
});
