import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  describeOnRanks,
  entriesOf,
  expectError,
  matFrom,
  secondDifference,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';

/** Expects `work` to be stopped on every rank, with a message that has these parts and points at this file. */
function expectTrap(options, work, ...parts) {
  const { warnings } = withContext(`-fp_trap ${options}`, (context) =>
    expectError(() => work(context), 'FLOATING_POINT', ...parts, 'fp-trap.test.js:'),
  );
  expect(warnings).to.equal('');
}

const isLast = ({ comm }) => comm.rank === comm.size - 1;

describeOnRanks(import.meta.url, '-fp_trap', () => {
  it('names the first operation that makes NaN, its entry and its rank, wherever it spreads', () => {
    checkProperty(
      fc.property(fc.integer({ min: 1, max: 7 }), fc.nat(), (size, pick) => {
        const place = pick % size;
        withContext('-fp_trap', (context) => {
          const x = vecFrom(
            context,
            Array.from({ length: size }, (_, k) => (k === place ? -1 : 2)),
            { name: 'x' },
          );
          const [A, y] = [matFrom(context, secondDifference(size)), x.duplicate()];
          const rank = context.comm.size > 1 ? `, on rank ${x.layout.ownerOf(place)}` : '';
          expectError(
            () => A.mult(x.log().scale(2), y),
            'FLOATING_POINT',
            `VecLog made NaN in entry ${place} of the Vec "x"${rank}.`,
          );
        });
      }),
      10,
    );
  });

  it('points to an infinite input', () => {
    const product = (context) => {
      const x = vecFrom(context, [1, Infinity, Infinity]);
      matFrom(context, secondDifference(3)).mult(x, x.duplicate());
    };
    expectTrap('', product, /^MatMult of aij made NaN in entry 1 /, 'entry 1 of a Vec is infinite');
    expectTrap(
      '',
      (context) => vecFrom(context, [1, Infinity]).dot(vecFrom(context, [1, 0])),
      /^VecDot made NaN in a scalar/,
    );
  });

  it('does not blame an operation for a NaN that the program gave it', () => {
    expectTrap(
      '',
      (context) => vecFrom(context, [1, 2, NaN]).norm(),
      /^VecNorm was given NaN in entry 2 /,
      'written there directly',
    );
    expectTrap(
      '',
      (context) => vecFrom(context, [1, 2]).scale(NaN).norm(),
      /^VecScale was given NaN in a scalar/,
    );
    expectTrap(
      '',
      (context) =>
        matFrom(context, [
          [1, 0],
          [NaN, 1],
        ]),
      'took in NaN as entry (1, 0)',
    );
  });

  it('names a preconditioner inside the block of one rank', () => {
    const faulty = {
      kind: 'pc',
      name: 'faulty',
      create: (pc) => ({ apply: (x, y) => y.array.fill(isLast(pc.context) ? NaN : 1) }),
    };
    withContext(
      {
        plugins: [{ name: 'mine', types: [faulty] }],
        options: '-fp_trap -pc_type bjacobi -sub_pc_type faulty',
      },
      (context) => {
        const A = matFrom(context, secondDifference(6));
        const solve = () => context.createKSP({ operator: A }).solve(A.createVec().fill(1), A.createVec());
        expectError(
          solve,
          'FLOATING_POINT',
          /^PCApply of faulty \(sub_\) made NaN/,
          'in PCApply of bjacobi, in KSPSolve of gmres',
        );
        expect(context.log.record().open).to.eql([]);
      },
    );
  });

  it('names the callbacks of a SNES', () => {
    const solve = (problem) => (context) => context.createSNES(problem).solve(vecFrom(context, [1, 1, 9]));
    const residual = (x, f) => x.forEach((value, k) => (f[k] = Math.log(value)));
    expectTrap(
      '',
      solve({ residual }),
      /^The residual callback \(SNESFunctionEval\) made NaN in entry 2 /,
      'in SNESLineSearch',
    );
    const jacobian = (_x, J) => J.ownership.end === 3 && J.setValue(2, 1, NaN);
    expectTrap(
      '',
      solve({ residual, jacobian }),
      /^The Jacobian \(SNESJacobianEval\) made NaN in entry \(2, 1\)/,
    );
  });

  for (const type of ['rk', 'beuler', 'rosw']) {
    it(`names the callback of a TS of type ${type}`, () => {
      const solve = (context) => {
        const rhs = (t, _u, g) => void g.fill(isLast(context) ? Math.sqrt(0.5 - t) : 0);
        context.createTS({ rhs, dt: 0.1, maxTime: 1 }).solve(vecFrom(context, [1, 2, 3]));
      };
      expectTrap(`-ts_type ${type}`, solve, '(TSFunctionEval) made NaN', `in TSStep of ${type}`);
    });
  }

  const logarithm = (x, f, { domainError }) =>
    x.forEach((value, k) => (value <= 0 && domainError(), (f[k] = Math.log(value))));
  const newton = (context) => {
    const x = vecFrom(context, [1, 2, 9]);
    return [
      context.createSNES({ residual: logarithm, errorIfNotConverged: false }).solve(x).reason,
      entriesOf(x),
    ];
  };
  const decay = (context) => {
    let errors = 0;
    const rhs = (_t, u, g, { domainError }) =>
      u.forEach((value, k) => (value < 0 ? domainError(errors++) : (g[k] = -value)));
    const u = vecFrom(context, [0, 0, 1]);
    const { reason } = context.createTS({ rhs, dt: 5, maxTime: 5, errorIfStepFails: false }).solve(u);
    expect(context.comm.sum(errors)).to.be.above(0);
    return [reason, entriesOf(u)];
  };
  const singularBlock = (context) => {
    const A = matFrom(context, secondDifference(6).with(5, [0, 0, 0, 0, 0, 0]));
    const { reason } = context
      .createKSP({ operator: A, errorIfNotConverged: false })
      .solve(A.createVec().fill(1), A.createVec());
    return expect(reason).to.equal('DIVERGED_PC_FAILED') && reason;
  };
  const innerDivergence = (context) => {
    const A = matFrom(context, [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 0],
    ]);
    const { reason } = context
      .createKSP({ operator: A, errorIfNotConverged: false })
      .solve(vecFrom(context, [0, 0, 2]), A.createVec());
    return expect(reason).to.equal('DIVERGED_PC_FAILED') && reason;
  };

  for (const [options, work] of [
    ['', newton],
    ['-snes_mf', newton],
    ['-snes_type newtontr', newton],
    [
      '-snes_type nrichardson -npc_snes_type newtonls -snes_npc_side left -npc_snes_linesearch_type basic',
      newton,
    ],
    ['-ts_type rk', decay],
    ['-ts_type arkimex -ts_arkimex_fully_implicit -ts_max_snes_failures -1', decay],
    ['-ts_type rosw -ts_max_snes_failures -1', decay],
    ['-pc_type bjacobi -sub_pc_type lu', singularBlock],
    ['-pc_type bjacobi -sub_ksp_type cg -sub_pc_type none', innerDivergence],
  ]) {
    it(`lets pass the NaN that carries a failure: ${work.name} ${options}`, () => {
      const outcomes = [];
      for (const trap of ['', '-fp_trap']) {
        const { warnings } = withContext(`${options} ${trap}`, (context) => outcomes.push(work(context)));
        expect(warnings).to.not.include('NaN');
      }
      expect(outcomes[1]).to.eql(outcomes[0]);
    });
  }

  it('still stops at a new NaN after one that was meant', () => {
    expectTrap(
      '',
      (context) => newton(context) && vecFrom(context, [1, -1]).log().norm(),
      /^VecLog made NaN in entry 1/,
    );
  });
});
