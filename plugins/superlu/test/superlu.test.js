import { expect } from 'chai';
import {
  expectSolves,
  gridRows,
  itKeepsThePromisesOf,
  withSolver,
} from '../../../test/support/factor-packages.js';
import { expectError, itWith, secondDifference } from '../../../test/support/index.js';

const options = '-pc_type lu -pc_factor_mat_solver_type superlu';
const test = (title, work) => itWith('superlu', title, work);
const flow = gridRows([5, 5, 4], 0.4);
const withOptions = (more, rows = flow) => expectSolves(`${options} ${more}`, rows);

describe('superlu', () => {
  itKeepsThePromisesOf('superlu', 'superlu', 'lu');

  test('follows its options', () => {
    const natural = withOptions('-mat_superlu_colperm NATURAL').entries;
    expect(withOptions('-pc_factor_mat_ordering_type natural').entries).to.equal(natural);
    for (const ordering of ['COLAMD', 'MMD_ATA', 'MMD_AT_PLUS_A -mat_superlu_symmetricmode'])
      expect(withOptions(`-mat_superlu_colperm ${ordering}`).entries).to.be.below(natural);
    expect(withOptions('-mat_superlu_iterrefine SINGLE').refinementSteps).to.be.at.least(0);
  });

  test('finds the growth of the pivots, which a threshold lets rise and a large diagonal keeps down', () => {
    const rows = [
      [1e-3, 1],
      [1, 1e-3],
    ];
    const growthWith = (more) =>
      1 /
      withOptions(`-mat_superlu_pivotgrowth -mat_superlu_colperm natural ${more}`, rows)
        .reciprocalPivotGrowth;
    expect(growthWith('')).to.be.closeTo(1, 0.01);
    expect(growthWith('-mat_superlu_diagpivotthresh 0')).to.be.closeTo(1000, 1);
    expect(growthWith('-mat_superlu_diagpivotthresh 0 -mat_superlu_rowperm LargeDiag')).to.be.closeTo(
      1,
      0.01,
    );
    withOptions('-mat_superlu_rowperm LargeDiag', [...flow.slice(7), ...flow.slice(0, 7)]);
  });

  test('estimates the condition number, which scaling lowers', () => {
    const rows = [
      [1, 0],
      [0, 1e-4],
    ];
    const conditionWith = (more) =>
      1 / withOptions(`-mat_superlu_conditionnumber ${more}`, rows).reciprocalCondition;
    expect(conditionWith('')).to.be.closeTo(1e4, 1e-6);
    expect(conditionWith('-mat_superlu_equil')).to.be.closeTo(1, 1e-12);
    const { text } = withSolver(`${options} -mat_superlu_printstat`, secondDifference(2), ({ pc }) =>
      pc.setUp(),
    );
    expect(text).to.match(/^SuperLU: 4 entries/);
  });

  test('stays within the memory that it is allowed', () => {
    withOptions('-mat_superlu_lwork 400000');
    for (const bytes of [1, 20000, 60000])
      withSolver(`${options} -mat_superlu_lwork ${bytes}`, flow, ({ pc }) =>
        expectError(() => pc.setUp(), 'PC_FAILED', 'out of memory', 'lwork'),
      );
  });
});
