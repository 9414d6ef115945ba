import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOfPC,
  denseProduct,
  describeOnRanks,
  dominantRows,
  entriesOf,
  expectClose,
  expectError,
  identity,
  inverse,
  matFrom,
  productOf,
  secondDifference,
  transposed,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';

/** Textbook SOR within the rows of each owner, which sees the others' unknowns as they were at the last exchange. */
function textbookSor(rows, layout, { sweep, omega, its, lits, diagonalShift = 0 }, b, guess) {
  const [x, forward] = [[...guess], [...rows.keys()]];
  const order = { forward, backward: forward.toReversed(), symmetric: [...forward, ...forward.toReversed()] };
  for (let round = 0; round < its; round++) {
    const exchanged = [...x];
    for (const i of Array(lits).fill(order[sweep.replace('local_', '')]).flat()) {
      const seen = (j) => (j === i ? 0 : layout.ownerOf(j) === layout.ownerOf(i) ? x[j] : exchanged[j]);
      const rest = rows[i].reduce((sum, value, j) => sum - value * seen(j), b[i]);
      x[i] = (1 - omega) * x[i] + (omega * rest) / (rows[i][i] + diagonalShift);
    }
  }
  return x;
}

const sorRows = (rows, layout, settings) =>
  transposed(
    identity(rows.length).map((b) =>
      textbookSor(
        rows,
        layout,
        settings,
        b,
        b.map(() => 0),
      ),
    ),
  );

const omegas = fc.constantFrom(1, 0.7, 1.4);
const counts = fc.constantFrom(1, 1, 2, 3);
const sorSettings = fc.record({
  sweep: fc.constantFrom('local_forward', 'local_backward', 'local_symmetric'),
  omega: omegas,
  its: counts,
  lits: counts,
  diagonalShift: fc.constantFrom(0, 0.5),
});
const SSOR = { sweep: 'symmetric', its: 1, lits: 1 };
const wave = (rows, f) => rows.map((_, i) => f(i + 1));
const forAll = (arbitraries, check, runs = 20) =>
  withContext({}, (context) =>
    checkProperty(
      fc.property(...arbitraries, (...args) => void check(context, ...args)),
      runs,
    ),
  );

describeOnRanks(import.meta.url, 'relaxation', () => {
  it('a preconditioner by itself multiplies by B A, A B and L A R', () =>
    forAll(
      [dominantRows],
      (context, rows) => {
        const pc = context.createPC({ operator: matFrom(context, rows), type: 'jacobi' });
        const power = (p) => identity(rows.length).map((row, i) => row.with(i, rows[i][i] ** -p));
        for (const [side, share] of Object.entries({ left: 1, right: 0, symmetric: 0.5 })) {
          const wanted = productOf(productOf(power(share), rows), power(1 - share));
          const found = (call) => denseOfPC({ matrix: pc.matrix, apply: (x, y) => pc[call](side, x, y) });
          expectClose(found('applyBAorAB'), wanted);
          expectClose(found('applyBAorABTranspose'), transposed(wanted));
        }
        expectError(() => pc.applyBAorAB('up'), 'INVALID_ARGUMENT', 'left, right or symmetric');
      },
      5,
    ));

  describe('sor', () => {
    it('follows stored zeros that come and go', () =>
      forAll(
        [dominantRows, sorSettings],
        (context, full, settings) => {
          const operator = matFrom(context, full);
          const pc = context.createPC({ operator, type: 'sor', ...settings });
          for (const keeps of [
            () => false,
            (i, j) => j < i,
            (i, j) => j === i + 1,
            () => true,
            () => false,
          ]) {
            const rows = full.map((row, i) => row.map((value, j) => (i === j || keeps(i, j) ? value : 0)));
            operator.zeroEntries();
            for (let i = operator.ownership.start; i < operator.ownership.end; i++)
              rows[i].forEach((value, j) => value !== 0 && operator.setValue(i, j, value));
            operator.assemble();
            expectClose(denseOfPC(pc), sorRows(rows, operator.rowLayout, settings));
          }
        },
        8,
      ));

    it('relaxes whole blocks of a baij matrix, whose diagonal may be zero', () =>
      forAll(
        [dominantRows, sorSettings],
        (context, points, settings) => {
          // With exchanges for blocks, block SOR is point SOR on each component, followed by the exchange.
          const blocksOf = (rows) =>
            rows.flatMap((row) => [row.flatMap((value) => [0, value]), row.flatMap((value) => [value, 0])]);
          const operator = matFrom(context, blocksOf(points), { type: 'baij', blockSize: 2 });
          const unshifted = { ...settings, diagonalShift: 0 };
          const pc = context.createPC({ operator, type: 'sor', ...unshifted });
          const layout = { ownerOf: (point) => operator.rowLayout.ownerOf(2 * point) };
          const wanted = blocksOf(sorRows(points, layout, unshifted));
          expectClose(denseOfPC(pc), wanted);
          expectClose(denseOfPC(pc, 'applyTranspose'), transposed(wanted));
          expectError(() => pc.configure({ pointBlock: false }).setUp(), 'PC_FAILED', 'row 0');
        },
        8,
      ));

    it('is the textbook iteration from zero, and has its transpose', () =>
      forAll([dominantRows, sorSettings], (context, rows, settings) => {
        const pc = context.createPC({ operator: matFrom(context, rows), type: 'sor', ...settings });
        const wanted = sorRows(rows, pc.matrix.rowLayout, settings);
        expectClose(denseOfPC(pc), wanted);
        expectClose(denseOfPC(pc, 'applyTranspose'), transposed(wanted));
      }));

    it('smooths from any guess, and follows new values', () =>
      forAll(
        [dominantRows, sorSettings, fc.nat(3), fc.boolean()],
        (context, rows, settings, steps, zeroGuess) => {
          const pc = context.createPC({
            operator: matFrom(context, rows).scale(2),
            type: 'sor',
            ...settings,
          });
          const [b, guess] = [wave(rows, Math.sin), wave(rows, zeroGuess ? () => 0 : Math.cos)];
          pc.applyRichardson(vecFrom(context, b), vecFrom(context, guess), 2);
          pc.matrix.scale(0.5);
          const x = vecFrom(context, zeroGuess ? wave(rows, () => NaN) : guess);
          pc.applyRichardson(vecFrom(context, b), x, steps, zeroGuess);
          expectClose(
            entriesOf(x),
            textbookSor(rows, x.layout, { ...settings, its: steps * settings.its }, b, guess),
          );
        },
        40,
      ));

    it('fuses an update with its default sweep', () =>
      forAll([dominantRows, omegas], (context, rows, omega) => {
        const pc = context.createPC({ operator: matFrom(context, rows), type: 'sor', omega });
        const [r, z] = [Math.sin, Math.cos].map((f) => vecFrom(context, wave(rows, f)));
        const sums = pc.updateAndApply(r, 2, z, z);
        const updated = wave(rows, (i) => Math.sin(i) + 2 * Math.cos(i));
        expectClose(entriesOf(z), denseProduct(sorRows(rows, r.layout, { ...SSOR, omega }), updated));
        expectClose([sums.rr, sums.rz, sums.zz], [r.dot(r), r.dot(z), z.dot(z)]);
      }));

    it('takes a sweep that is not local on one rank only', () =>
      withContext('-pc_type sor -pc_sor_backward', (context) => {
        const pc = context.createPC({ operator: matFrom(context, secondDifference(2)) });
        if (context.comm.size > 1) expectError(() => pc.setUp(), 'UNSUPPORTED', '-pc_sor_local_backward');
        else expectClose(denseOfPC(pc), [0.5, 0.25, 0, 0.5]);
      }));

    it('names the row of a zero on the diagonal, on every rank', () =>
      withContext({}, (context) => {
        const operator = matFrom(context, secondDifference(4).with(3, [0, 0, 1, 0]));
        for (const type of ['sor', 'eisenstat']) {
          const pc = context.createPC({ operator, type, prefix: 'a_' });
          expectError(() => pc.setUp(), 'PC_FAILED', 'row 3', '-a_pc_sor_diagonal_shift');
        }
      }));
  });

  describe('eisenstat', () => {
    it('is SSOR when applied by itself, and its split system is L A R', () =>
      forAll(
        [dominantRows, omegas],
        (context, rows, omega) => {
          const pc = context
            .createPC({ operator: matFrom(context, rows).scale(2), type: 'eisenstat', omega })
            .setUp();
          pc.matrix.scale(0.5);
          const wanted = sorRows(rows, pc.matrix.rowLayout, { ...SSOR, omega });
          expectClose(denseOfPC(pc), wanted);
          expectClose(denseOfPC(pc, 'applyTranspose'), transposed(wanted));

          const [split, { matrix }] = [pc.splitSystem(), pc];
          const rowsOf = (object, name) => denseOfPC({ matrix, apply: (x, y) => object[name](x, y) });
          const product = productOf(rowsOf(split, 'left'), productOf(rows, rowsOf(split, 'right')));
          expectClose(rowsOf(split.operator, 'mult'), product);
          expectClose(rowsOf(split.operator, 'multTranspose'), transposed(product));
        },
        10,
      ));

    it('solves from any guess, with any method and norm, and leaves b alone', () => {
      const solvers = fc.constantFrom(
        { type: 'gmres' },
        { type: 'bcgs' },
        { type: 'gmres', pcSide: 'right' },
      );
      forAll(
        [dominantRows, solvers, omegas, fc.boolean(), fc.boolean()],
        (context, rows, solver, omega, noDiagonalScaling, initialGuessNonzero) => {
          const pc = { type: 'eisenstat', omega, noDiagonalScaling };
          const ksp = context.createKSP({
            operator: matFrom(context, rows),
            ...solver,
            rtol: 1e-12,
            initialGuessNonzero,
            pc,
          });
          const [b, x] = [Math.sin, Math.cos].map((f) => vecFrom(context, wave(rows, f)));
          ksp.solve(b, x);
          expectClose(entriesOf(x), denseProduct(inverse(rows), wave(rows, Math.sin)), 1e-9);
          ksp.solveTranspose(b, x);
          expectClose(entriesOf(x), denseProduct(inverse(transposed(rows)), wave(rows, Math.sin)), 1e-9);
        },
      );
    });

    it('shows monitors the iterates of CG with SSOR, and never multiplies by A', () =>
      withContext({}, (context) => {
        const [rows, settings] = [secondDifference(30), { type: 'cg', maxIt: 4, errorIfNotConverged: false }];
        const [A, b] = [matFrom(context, rows), vecFrom(context, wave(rows, Math.sin))];
        const [eisenstat, ssor] = ['eisenstat', 'sor'].map((type) => {
          const seen = [];
          const monitors = [
            ({ solution, residual }) => seen.push(entriesOf(solution()), entriesOf(residual())),
          ];
          const ksp = context.createKSP({
            operator: A,
            ...settings,
            monitors,
            initialGuessNonzero: true,
            pc: { type },
          });
          ksp.solve(b, vecFrom(context, wave(rows, Math.cos)));
          return seen;
        });
        expectClose(eisenstat, ssor);

        A.mult = A.multDot = () => expect.fail('A was multiplied');
        const ksp = context.createKSP({ operator: A, ...settings, pc: { type: 'eisenstat' } });
        expect(ksp.solve(b, A.createVec()).iterations).to.equal(4);
      }));

    it('leaves a guess that is the solution untouched', () =>
      withContext('-pc_type eisenstat -pc_eisenstat_omega 1.3 -ksp_initial_guess_nonzero', (context) => {
        const x = vecFrom(context, [1, 1, 1]);
        const ksp = context.createKSP({ operator: matFrom(context, secondDifference(3)) });
        expect(ksp.solve(vecFrom(context, [1, 0, 1]), x).iterations).to.equal(0);
        expect(entriesOf(x)).to.deep.equal([1, 1, 1]);
      }));
  });
});
