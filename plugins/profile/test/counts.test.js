import { expect } from 'chai';
import { describeOnRanks, matFrom, secondDifference, withContext } from '../../../test/support/index.js';

const N = 30;
const ENTRIES = 3 * N - 2;

/** What each event of `work` took, added over the ranks. `prepare` makes the work, and is not counted. */
function eventsOf(settings, prepare) {
  let events;
  withContext(settings, (context) => {
    const { comm, log } = context;
    const A = matFrom(context, secondDifference(N));
    const [x, y, z] = [1, 2, 3].map((value) => A.createVec().fill(value));
    const work = prepare({ context, A, x, y, z });
    log.enabled = true;
    log.stage('work', work);
    const totalOf = (own) =>
      Object.fromEntries(
        ['flops', 'memoryBytes', 'messages', 'messageBytes'].map((key) => [key, comm.sum(own[key])]),
      );
    const own = log.record().stages.work.events;
    const names = comm.broadcastValue(Object.keys(own));
    events = Object.fromEntries(
      names.map((name) => [name, { ...own[name], ...totalOf(own[name] ?? { flops: 0 }) }]),
    );
    Object.assign(events, { ranks: comm.size, matrixBytes: comm.sum(A.localBytes) });
  });
  return events;
}

describeOnRanks(import.meta.url, 'the counts of the log', () => {
  for (const [event, flops, passes, reductions, operation] of [
    ['VecSet', 0, 1, 0, (x) => x.fill(1)],
    ['VecCopy', 0, 2, 0, (x, y) => x.copyFrom(y)],
    ['VecScale', 1, 2, 0, (x) => x.scale(2)],
    ['VecAXPY', 2, 3, 0, (x, y) => x.axpy(2, y)],
    ['VecAXPBYPCZ', 5, 4, 0, (x, y, z) => x.axpbypcz(1, y, 2, z, 3)],
    ['VecMAXPY', 4, 4, 0, (x, y, z) => x.maxpy([1, 2], [y, z])],
    ['VecAdvance', 4, 5, 0, (x, y, z) => x.advance(1, y, 2, z)],
    ['VecPointwiseMult', 1, 3, 0, (x, y, z) => x.pointwiseMult(y, z)],
    ['VecDot', 2, 2, 1, (x, y) => x.dot(y)],
    ['VecMDot', 4, 3, 1, (x, y, z) => x.mdot([y, z])],
    ['VecNorm', 2, 1, 1, (x) => x.norm()],
    ['VecAXPYNorm', 4, 3, 1, (x, y) => x.axpyNorm(2, y)],
  ]) {
    it(`gives ${event} ${flops} n flops and ${passes} passes over a vector`, () => {
      const { ranks, [event]: found } = eventsOf(
        '',
        ({ x, y, z }) =>
          () =>
            operation(x, y, z),
      );
      expect(found).to.include({
        count: 1,
        flops: flops * N,
        memoryBytes: 8 * passes * N,
        reductions: ranks > 1 ? reductions : 0,
      });
    });
  }

  for (const [event, vectors, operation] of [
    ['MatMult', 2, (A, x, y) => A.mult(x, y)],
    ['MatMultTranspose', 2, (A, x, y) => A.multTranspose(x, y)],
    ['MatResidual', 3, (A, x, y, z) => A.residual(z, x, y)],
  ]) {
    it(`gives ${event} two flops for each entry, and a message to each neighbour`, () => {
      const {
        ranks,
        matrixBytes,
        [event]: found,
      } = eventsOf(
        '',
        ({ A, x, y, z }) =>
          () =>
            operation(A, x, y, z),
      );
      const messages = 2 * (ranks - 1);
      expect(found).to.include({
        flops: 2 * ENTRIES,
        memoryBytes: matrixBytes + 8 * vectors * N,
        messages,
        messageBytes: 8 * messages,
      });
    });
  }

  it('counts the product of every storage format, and of an operator built from them', () => {
    for (const [type, flops, make] of [
      ...['sell', 'baij', 'sbaij'].map((type) => [type, 2 * ENTRIES, (A) => A.convert(type)]),
      ['dense', 2 * N * N, (A) => A.convert('dense')],
      ['aij', 8 * ENTRIES, (A) => A.convert('aij', { scalar: 'complex' })],
      ['normal', 4 * ENTRIES, (A) => A.context.createMat({ type: 'normal', matrix: A })],
    ]) {
      const { MatMult } = eventsOf('', ({ A }) => {
        const B = make(A);
        const [x, y] = [B.createVec().fill(1), B.createVec()];
        return () => B.mult(x, y);
      });
      expect(MatMult.flops, type).to.equal(flops);
      expect(MatMult.memoryBytes, type).to.be.above(16 * N + 4 * ENTRIES);
      expect(MatMult.types).to.have.property(type);
    }
  });

  it('counts the terms of sparse products', () => {
    // Each entry (i, k) of T meets the row k, which has 3 entries, or 2 at either end.
    const terms = 9 * N - 10;
    const { MatMatMult, MatAXPY } = eventsOf(
      '',
      ({ A }) =>
        () =>
          A.matMult(A).axpy(2, A),
    );
    expect([MatMatMult.flops, MatAXPY.flops]).to.eql([2 * terms, 2 * ENTRIES]);
    // T^2 has 5 N - 6 entries, of which 6 lie in the outer columns.
    const { ranks, MatPtAP } = eventsOf(
      '',
      ({ A }) =>
        () =>
          A.ptap(A, { keepPlan: false }),
    );
    if (ranks === 1) expect(MatPtAP.flops).to.equal(2 * (terms + 3 * (5 * N - 6) - 6));
    else expect(MatPtAP.flops).to.be.within(2 * (terms + 14 * N), 2 * (terms + 17 * N));
  });

  for (const [options, flopsOf] of [
    ['jacobi', () => N],
    ['pbjacobi', () => N],
    // The blocks leave out the two entries at each cut.
    ['sor', (ranks) => 4 * (N - ranks) + 2 * N],
    ['bjacobi -sub_pc_type ilu', (ranks) => 4 * (N - ranks) + N],
    ['bjacobi -sub_pc_type icc', (ranks) => 4 * (N - ranks) + N],
  ]) {
    it(`gives PCApply of ${options} the flops of its formula`, () => {
      const { ranks, PCApply } = eventsOf(`-pc_type ${options}`, ({ context, A, x, y }) => {
        const pc = context.createPC({ operator: A });
        pc.apply(x, y);
        return () => pc.apply(x, y);
      });
      expect(PCApply.flops).to.equal(flopsOf(ranks));
      expect(PCApply.memoryBytes).to.be.at.least(24 * N);
    });
  }

  it('counts an incomplete factorisation', () => {
    const { ranks, MatFactorNumeric } = eventsOf(
      '-pc_type bjacobi',
      ({ context, A, x, y }) =>
        () =>
          context.createPC({ operator: A }).apply(x, y),
    );
    expect(MatFactorNumeric.flops).to.equal(N + 3 * (N - ranks));
  });

  it('finds flops and bytes in every other family of preconditioner', () => {
    for (const type of ['eisenstat', 'asm', 'redundant', 'gamg -pc_gamg_coarse_eq_limit 5', 'svd', 'ksp']) {
      const { PCApply } = eventsOf(
        `-pc_type ${type}`,
        ({ context, A, x, y }) =>
          () =>
            context.createPC({ operator: A }).apply(x, y),
      );
      expect(Math.min(PCApply.flops, PCApply.memoryBytes / 16), type).to.be.at.least(N);
    }
  });

  it('gives an iteration of CG with Jacobi one product, 15 n other flops and two reductions', () => {
    const [few, more] = [3, 8].map((steps) =>
      eventsOf(`-ksp_type cg -pc_type jacobi -ksp_max_it ${steps}`, ({ context, A, x, y }) => {
        const ksp = context.createKSP({ operator: A, errorIfNotConverged: false }).setUp();
        return () => ksp.solve(x, y);
      }),
    );
    const each = (measure) => (more.KSPSolve[measure] - few.KSPSolve[measure]) / 5;
    expect(['flops', 'messages', 'reductions'].map(each)).to.eql([
      2 * ENTRIES + 15 * N,
      2 * (few.ranks - 1),
      few.ranks > 1 ? 2 : 0,
    ]);
  });

  it("counts a third party's types as it does ours, though they count nothing", () => {
    const identity = {
      kind: 'mat',
      name: 'mine',
      create: ({ rowLayout: { localSize } }) => ({
        mult: (x, y) => y.array.set(x.array),
        countEntries: () => localSize,
        countBytes: () => 8 * localSize,
      }),
    };
    const copy = { kind: 'pc', name: 'copy', create: () => ({ apply: (x, y) => y.array.set(x.array) }) };
    const plugins = [{ name: 'outside', types: [identity, copy] }];
    const { MatMult, PCApply } = eventsOf({ plugins }, ({ context, x, y }) => () => {
      const operator = context.createMat({ type: 'mine', rows: N });
      operator.mult(x, y);
      context.createPC({ type: 'copy', prefix: 'my_', operator }).apply(x, y);
    });
    expect(MatMult).to.include({ flops: 2 * N, memoryBytes: 24 * N });
    expect(PCApply).to.include({ flops: 0, memoryBytes: 16 * N });
    expect([MatMult, PCApply].map(({ types }) => Object.keys(types))).to.eql([['mine'], ['copy (my_)']]);
  });
});
