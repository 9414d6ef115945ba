import { existsSync } from 'node:fs';
import { expect } from 'chai';
import fc from 'fast-check';
import { loadProblem, solve, solveAsync } from '../../../dist/index.js';
import {
  checkProperty,
  denseOf,
  denseProduct,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  itWith,
  matFrom,
  runCommand,
  secondDifference,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { library } from './libraries.js';

const bandRows = (n, band) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => band[j - i + 1] ?? 0));

const operator = (context, rows, parameters) =>
  context.createMat({ type: 'library', rows, path: library('tridiagonal'), model: 'operator', parameters });

const preconditioner = () => ({ type: 'library', path: library('tridiagonal'), model: 'preconditioner' });

/** The equations of probe.c, whose solution is all `array[0]`. */
const ring = (context, { fault = 0, size = 5, array = Float64Array.of(2, 0) } = {}) =>
  loadProblem(context, { path: library('probe'), size, parameters: [fault], array });

describeOnRanks(import.meta.url, 'A library in C', () => {
  it('gives the products and the diagonal of an operator, with empty ranks too', () => {
    const entry = fc.integer({ min: -9, max: 9 });
    withContext('', (context) => {
      checkProperty(
        fc.property(fc.integer({ min: 1, max: 7 }), fc.tuple(entry, entry, entry), (n, band) => {
          const A = operator(context, n, band);
          expectClose(denseOf(A), bandRows(n, band));
          const entries = Array.from({ length: n }, (_, i) => i * i + 1);
          const y = A.createVec();
          A.multTranspose(vecFrom(context, entries), y);
          expectClose(entriesOf(y), denseProduct(bandRows(n, band.toReversed()), entries));
          expectClose(entriesOf(A.shift(10).getDiagonal()), Array(n).fill(band[1] + 10));
          A.dispose();
        }),
        8,
      );
    });
  });

  it('is chosen by option strings, as an operator and inside another preconditioner', () => {
    const path = `"${library('tridiagonal')}"`;
    const { warnings } = withContext(
      `-a_mat_type library -a_mat_library_path ${path} -a_mat_library_model operator -a_mat_library_parameters -1,2,-1
       -pc_type asm -pc_asm_overlap 6 -sub_pc_type library -sub_pc_library_path ${path} -sub_pc_library_model preconditioner`,
      (context) => {
        const [A, P] = [context.createMat({ rows: 6, prefix: 'a_' }), matFrom(context, secondDifference(6))];
        const [b, x] = [A.createVec().fill(2), A.createVec()];
        expect(context.createKSP({ operator: A, matrix: P }).solve(b, x).iterations).to.equal(1);
        expectClose(entriesOf(x), [6, 10, 12, 12, 10, 6]);
      },
    );
    expect(warnings).to.equal('');
  });

  it('sets a preconditioner up for each new matrix, and reports its failure by reason', () => {
    withContext('', (context) => {
      const A = matFrom(context, bandRows(4, [0, 2, 0]));
      const ksp = context.createKSP({ operator: A, type: 'preonly', pc: preconditioner() });
      const [b, x] = [A.createVec().fill(8), A.createVec()];
      for (const wanted of [2, 1]) {
        A.scale(2);
        ksp.solve(b, x);
        expectClose(entriesOf(x), Array(4).fill(wanted));
      }
      ksp.setOperator(
        matFrom(context, [
          [4, 0],
          [0, 0],
        ]),
      );
      const short = vecFrom(context, [1, 1]);
      const error = expectError(() => ksp.solve(short, short.duplicate()), 'NOT_CONVERGED', 'row 1 is zero');
      expect(error.result.reason).to.equal('DIVERGED_PC_FAILED');
    });
  });

  for (const options of ['', '-snes_fd_color'])
    it(`gives equations that share an array with the program ${options}`, () => {
      withContext(`-snes_rtol 1e-12 ${options}`, (context) => {
        for (const size of [2, 5]) {
          const array = Float64Array.of(0, 0);
          const snes = context.createSNES({ ...ring(context, { size, array }) });
          const x = vecFrom(context, [1, 1.2, 1.4, 1.1, 1].slice(-size));
          for (const wanted of [2, 3]) {
            array.set([wanted, 0]);
            const { iterations } = snes.solve(x);
            expectClose(entriesOf(x), Array(size).fill(wanted), 1e-10);
            expect(iterations).to.be.within(2, 6);
            expect(array[1]).to.be.above(iterations);
          }
        }
      });
    });

  it('leaves out the derivatives by ghosts that are no unknowns', () => {
    withContext('-ksp_rtol 1e-13', (context) => {
      const dm = context.createDM({ type: 'da', sizes: [6], boundary: 'ghosted' });
      const problem = loadProblem(context, { path: library('probe'), model: 'line', dm });
      const u = dm.createGlobalVec();
      expect(context.createSNES({ ...problem }).solve(u).iterations).to.equal(1);
      expectClose(entriesOf(u), [6, 10, 12, 12, 10, 6]);
    });
  });

  it('can say that a point is outside its domain', () => {
    withContext('', (context) => {
      const snes = context.createSNES({ ...ring(context), errorIfNotConverged: false });
      const { reason, message } = snes.solve(vecFrom(context, [1, 1, 1, 1, -1]));
      expect(reason).to.equal('DIVERGED_FUNCTION_DOMAIN');
      expect(message).to.include('x must be positive');
    });
  });

  it('fails on all ranks for a fault on one', () => {
    withContext('', (context) => {
      const run = (settings, size = 5) =>
        context.createSNES({ ...ring(context, settings) }).solve(context.createVec({ size }).fill(1));
      for (const [fault, code, words] of [
        [1, 'LIBRARY_FAILED', /^resolvent_create in .*probe.so failed with status -1: no licence$/],
        [2, 'LIBRARY_FAILED', /^residual in .* status 42: out of luck$/],
        [3, 'INVALID_ARGUMENT', 'no pattern'],
        ...(context.comm.size > 1 ? [[4, 'INVALID_ARGUMENT', 'jacobian on some ranks only']] : []),
        [5, 'INDEX_OUT_OF_RANGE', '99 as entry 0 of list_ghosts'],
        [6, 'INDEX_OUT_OF_RANGE', '5 as entry 1 of columns'],
        [7, 'INVALID_ARGUMENT', 'row_pointers[0] to 1'],
        [8, 'INVALID_ARGUMENT', 'max_entries to -1'],
      ])
        expectError(() => run({ fault }), code, words);
      expectError(() => run({}, 6), 'SIZE_MISMATCH');
    });
  });
});

describeOnRanks(import.meta.url, 'A library in Fortran', () => {
  for (const options of ['-pc_type mg -da_refine 3', '-snes_grid_sequence 3'])
    itWith('gfortran', `solves Bratu's problem as PETSc does, with ${options}`, () => {
      withContext(`-library_parameters 6 ${options}`, (context) => {
        const dm = context.createDM({ type: 'da', sizes: [4, 4] });
        const snes = context.createSNES({ ...loadProblem(context, { path: library('bratu'), dm }) });
        snes.solve(dm.createGlobalVec());
        expect(snes.solution.norm()).to.be.closeTo(10.141828783147, 1e-5);
        expect(snes.solution.max().value).to.be.closeTo(0.796827959484, 1e-6);
      });
    });

  itWith('gfortran', 'gives its reason for a failure', () => {
    withContext('', (context) => {
      const load = () => loadProblem(context, { path: library('bratu'), size: 4 });
      expectError(load, 'LIBRARY_FAILED', /status 1: it needs a plane grid .* and lambda$/);
    });
  });

  itWith(['gfortran', 'mpi'], 'calls MPI on the communicator that it is lent', () => {
    withContext('', (context) => {
      const settings = { type: 'library', path: library('mean') };
      expectClose(denseOf(context.createMat({ ...settings, rows: 2 })), [
        [1.5, 0.5],
        [0.5, 1.5],
      ]);
      const pc = context.createPC({ ...settings, operator: matFrom(context, bandRows(3, [0, 4, 0])) });
      const [x, y] = [vecFrom(context, [4, 8, 12]), vecFrom(context, [0, 0, 0])];
      pc.applyTranspose(x, y);
      expectClose(entriesOf(y), [1, 2, 3]);
    });
  });
});

describe('The C ABI', () => {
  /** The product of probe.c's report, for an x and a y that lie 64 bytes apart. */
  function report() {
    const memory = new Float64Array(10);
    withContext('', (context) => {
      const A = context.createMat({
        type: 'library',
        path: library('probe'),
        model: 'report',
        rows: 2,
        columns: 3,
      });
      A.mult(...[memory.subarray(0, 3), memory.subarray(8)].map((array) => context.createVec({ array })));
    });
    return { distance: memory[8], liveModels: memory[9] };
  }

  it('lends the vectors’ own memory', () => {
    expect(report().distance).to.equal(64);
  });

  it('destroys each model once: on disposal, on a refusal, or with its context', () => {
    withContext('', (context) => {
      const [problem] = [ring(context), ring(context)];
      const snes = context.createSNES({ residual: problem.residual });
      expectError(() => ring(context, { fault: 3 }), 'INVALID_ARGUMENT');
      expect(report().liveModels).to.equal(2);
      problem[Symbol.dispose]();
      problem[Symbol.dispose]();
      expect(report().liveModels).to.equal(1);
      expectError(() => snes.solve(context.createVec({ size: 5 })), 'DISPOSED');
    });
    expect(report().liveModels).to.equal(0);
  });

  it('names what is wrong with a library, or with the settings', () => {
    withContext('', (context) => {
      for (const [settings, code, words] of [
        [{ path: 'none.so' }, 'LIBRARY_LOAD_FAILED', 'none.so'],
        [{ path: 'README.md' }, 'LIBRARY_LOAD_FAILED', 'README.md'],
        [{ path: library('foreign') }, 'LIBRARY_LOAD_FAILED', 'neither resolvent.h nor'],
        [{ path: library('future') }, 'LIBRARY_LOAD_FAILED', 'version 2 of the C ABI, but this is 1'],
        [{ path: library('probe'), model: 'other' }, 'LIBRARY_LOAD_FAILED', 'resolvent_create_other'],
        [{ path: library('probe'), model: 'report' }, 'MISSING_CAPABILITY', 'sets no residual'],
        [{ path: library('probe'), array: [1] }, 'INVALID_ARGUMENT', 'Float64Array'],
        [{ path: library('probe'), size: undefined }, 'INVALID_ARGUMENT', '"size" or a "dm"'],
        [{ prefix: 'my_' }, 'INVALID_ARGUMENT', '-my_library_path'],
      ])
        expectError(() => loadProblem(context, { size: 3, ...settings }), code, words);
    });
  });

  it('works in solve and in solveAsync', async () => {
    const system = [{ rows: [0, 0, 1, 1], columns: [0, 1, 0, 1], values: [4, 1, 1, 3] }, [6, 7]];
    const settings = { type: 'preonly', pc: preconditioner() };
    for (const { x } of [solve(...system, settings), await solveAsync(...system, settings)])
      expectClose(x, [1, 2]);
  });

  itWith('gfortran', 'serves the command', () => {
    expect(existsSync(`${runCommand(['include-dir']).stdout.trim()}/resolvent.h`)).to.equal(true);
    const options = ['-library_path', library('bratu'), '-library_parameters', '6', '-da_refine', '3'];
    expect(runCommand(['example', 'library', ...options]).stdout).to.include('Largest u: 0.796828');
  });
});
