// What methods do, and in what order: reductions, products, applications, and their overlap.
import { expect } from 'chai';
import { Vec } from '@resolvent/core';
import {
  describeOnRanks,
  entriesOf,
  expectClose,
  matFrom,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { poisson, wave } from './systems.js';

const rows = poisson(6, 5, { rough: true });
const REDUCTIONS = ['dot', 'mdot', 'norm', 'waxpyNorm', 'maxpyNorm'];

/** The second solve's work as letters: A and B, or F for the two fused; r for a blocking reduction, and ( ) around an overlapped one. */
function workOf(context, settings) {
  const operator = matFrom(context, rows);
  const ksp = context.createKSP({
    operator,
    pc: { type: 'jacobi' },
    errorIfNotConverged: false,
    confirmConvergence: false,
    ...settings,
  });
  const [b, x] = [vecFrom(context, wave(30)), operator.createVec()];
  ksp.solve(b, x);

  let work = '';
  const undo = [];
  const spy = (object, name, letter, onResult = (result) => result) => {
    const original = object[name];
    const descriptor = Object.getOwnPropertyDescriptor(object, name);
    undo.push(() => (descriptor ? Object.defineProperty(object, name, descriptor) : delete object[name]));
    object[name] = function (...args) {
      work += letter;
      return onResult(original.apply(this, args));
    };
  };
  spy(operator, 'mult', 'A');
  spy(operator, 'residual', 'A');
  spy(operator, 'relax', 'F');
  spy(ksp.pc, 'apply', 'B');
  spy(ksp.pc, 'applyRichardson', 'S');
  for (const name of REDUCTIONS) spy(Vec.prototype, name, 'r');
  spy(Vec, 'dots', 'r');
  spy(Vec, 'beginDots', '(', (pending) => ({ wait: () => ((work += ')'), pending.wait()) }));
  try {
    return { ...ksp.solve(b, x), work, x: entriesOf(x) };
  } finally {
    for (const step of undo) step();
  }
}

describeOnRanks(
  import.meta.url,
  'the work of a method',
  () => {
    const ITERATIONS = {
      pipecg: '(BA)',
      pipecgrr: '(BA)',
      pipeprcg: '(ABAB)',
      groppcg: '(A)(B)',
      pipefcg: '(BA)',
      pipegcr: '(BA)',
      pipecr: 'B(A)',
      pgmres: '(AB)',
      pipefgmres: '(BA)',
      pipebcgs: '(BA)(BA)',
      ibcgs: 'ABrAB',
      fbcgsr: 'BArBAr',
      gmres: 'ABrr',
    };
    for (const [type, iteration] of Object.entries(ITERATIONS)) {
      it(`an iteration of ${type} is ${iteration}`, () => {
        withContext({}, (context) =>
          expect(workOf(context, { type, maxIt: 6 }).work).to.include(iteration.repeat(5)),
        );
      });
    }

    it('cg can do with one reduction', () => {
      withContext('-ksp_cg_single_reduction', (context) => {
        expect(workOf(context, { type: 'cg', maxIt: 6 }).work).to.include('BAr'.repeat(6));
      });
    });

    it('a smoother makes no reduction, and no product or application that it does not use', () => {
      withContext({}, (context) => {
        for (const type of ['chebyshev', 'richardson']) {
          const settings = { type, normType: 'none', maxIt: 3 };
          const smoothed = workOf(context, settings);
          const [fromZero, fromGuess] = type === 'chebyshev' ? ['FF', 'FFF'] : ['BABAB', 'ABABAB'];
          expect(smoothed).to.include({ work: fromZero, reason: 'CONVERGED_ITS', iterations: 3 });
          expectClose(smoothed.x, workOf(context, { type, maxIt: 3 }).x, 1e-14);
          expect(workOf(context, { ...settings, initialGuessNonzero: true }).work).to.equal(fromGuess);
          expect(workOf(context, { ...settings, pc: { type: 'pbjacobi' } }).work).to.equal('BABAB');
        }
      });
    });

    it("richardson leaves its steps to the preconditioner's sweeps when nobody watches", () => {
      withContext({}, (context) => {
        const settings = { type: 'richardson', normType: 'none', maxIt: 3, pc: { type: 'sor' } };
        const [swept, watched] = [
          workOf(context, settings),
          workOf(context, { ...settings, monitors: [() => {}] }),
        ];
        expect(swept.work).to.match(/^SA*$/);
        expect(watched.work).to.equal('BABAB');
        expectClose(swept.x, watched.x);
      });
    });
  },
  [2],
);
