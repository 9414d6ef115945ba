import { expect } from 'chai';
import fc from 'fast-check';
import { evenShare } from '@resolvent/core';
import {
  checkProperty,
  describeOnRanks,
  expectClose,
  expectError,
  matFrom,
  secondDifference,
  withContext,
} from '../../../test/support/index.js';
import {
  denseOfPC,
  expectOperator,
  inverse,
  partOf,
  productOf,
  range,
  transposed,
  zeros,
} from '../../../test/support/dense.js';

function grown(A, set, levels) {
  if (levels === 0) return set;
  return grown(
    A,
    range(0, A.length).filter((j) => set.some((i) => i === j || A[i][j] !== 0)),
    levels - 1,
  );
}

/** The textbook sum over subdomains. */
function schwarz(A, interiors, overlap = 0, variant = 'basic') {
  const B = zeros(A.length);
  for (const interior of interiors) {
    const set = grown(A, interior, overlap);
    const block = inverse(partOf(A, set));
    const writes = (i) => ['basic', 'interpolate'].includes(variant) || interior.includes(i);
    const reads = (j) => ['basic', 'restrict'].includes(variant) || interior.includes(j);
    set.forEach((i, a) => set.forEach((j, b) => writes(i) && reads(j) && (B[i][j] += block[a][b])));
  }
  return B;
}

/** The rows of each block, when `total` blocks are shared among the ranks, or the ranks among the blocks. */
function blocksOf({ comm, rowLayout }, total) {
  if (total < comm.size) {
    const groups = range(0, total).map((group) => evenShare(comm.size, total, group));
    return groups.map(({ start, end }) =>
      range(rowLayout.rangeOf(start).start, rowLayout.rangeOf(end - 1).end),
    );
  }
  return range(0, comm.size).flatMap((rank) => {
    const [rows, blocks] = [rowLayout.rangeOf(rank), evenShare(total, comm.size, rank)];
    const shares = range(0, blocks.end - blocks.start).map((k) =>
      evenShare(rows.end - rows.start, blocks.end - blocks.start, k),
    );
    return shares.map(({ start, end }) => range(rows.start + start, rows.start + end));
  });
}

/** Sparse, unsymmetric and diagonally dominant. With 2 rows, one of 3 ranks is empty. */
const matrices = fc
  .tuple(
    fc.constantFrom(2, 5, 9),
    fc.array(fc.tuple(fc.nat(), fc.nat(), fc.integer({ min: -2, max: 2 })), { maxLength: 14, size: 'max' }),
  )
  .map(([n, entries]) => {
    const rows = zeros(n);
    for (const [i, j, value] of entries) rows[i % n][j % n] = value;
    rows.forEach((row, i) => (row[i] = 20 + i));
    return rows;
  });
const variants = fc.constantFrom('basic', 'restrict', 'interpolate', 'none');
const exact = { type: 'preonly', pc: { type: 'redundant' } };

describeOnRanks(import.meta.url, 'domain decomposition', () => {
  it('bjacobi has the symmetric halves of its blocks, unless they iterate', () => {
    withContext('', (context) => {
      const operator = matFrom(context, secondDifference(7));
      const pc = context.createPC({ operator, type: 'bjacobi', blocks: 3, sub: { pc: { type: 'icc' } } });
      const [L, R] = ['Left', 'Right'].map((half) => denseOfPC(pc, `applySymmetric${half}`));
      expectClose(productOf(R, L), schwarz(secondDifference(7), blocksOf(operator, 3)));
      expectClose(L, transposed(R));
      pc.configure({ sub: { type: 'cg' } });
      expectError(() => denseOfPC(pc, 'applySymmetricLeft'), 'UNSUPPORTED', '-sub_ksp_type preonly');
    });
  });

  it('raises on every rank what the solver of one block refuses', () => {
    withContext('', (context) => {
      const operator = matFrom(context, secondDifference(7));
      const isLast = context.comm.rank === context.comm.size - 1;
      for (const type of ['bjacobi', 'asm']) {
        const setUp = (pc) => context.createPC({ operator, type, sub: isLast ? { pc } : {} }).setUp();
        expectError(() => setUp({ type: 'bjacobi', blocks: 50 }), 'INVALID_OPTION', 'too many');
        expectError(() => setUp({ type: 'iluu' }), 'UNKNOWN_TYPE', 'iluu');
      }
    });
  });

  function holds(arbitraries, check, runs = 12) {
    withContext('', (context) =>
      checkProperty(
        fc.property(
          matrices,
          ...arbitraries,
          (rows, ...drawn) => void check(context, rows, matFrom(context, rows), ...drawn),
        ),
        runs,
      ),
    );
  }
  const atMost = (blocks, A) => Math.min(blocks, Math.max(A.rowCount, A.comm.size));

  it('bjacobi inverts the diagonal blocks, which may span ranks', () => {
    holds([fc.integer({ min: 1, max: 5 })], (context, rows, A, drawn) => {
      const blocks = atMost(drawn, A);
      expectOperator(
        context.createPC({ operator: A, type: 'bjacobi', blocks, sub: exact }),
        schwarz(rows, blocksOf(A, blocks)),
      );
    });
  });

  for (const type of ['asm', 'gasm']) {
    it(`${type} is the sum over its subdomains, and follows new values`, () => {
      holds(
        [fc.integer({ min: 1, max: 5 }), fc.nat(2), variants],
        (context, rows, A, drawn, overlap, variant) => {
          const blocks = atMost(type === 'asm' ? Math.max(drawn, A.comm.size) : drawn, A);
          const pc = context.createPC({ operator: A, type, blocks, overlap, variant, sub: exact }).setUp();
          const solvers = pc.innerSolvers;
          A.scale(2);
          const doubled = rows.map((row) => row.map((value) => 2 * value));
          expectOperator(pc, schwarz(doubled, blocksOf(A, blocks), overlap, variant));
          expect(pc.innerSolvers).to.have.ordered.members(solvers);
        },
      );
    });
  }

  it("asm and gasm take the user's subdomains", () => {
    holds(
      [variants],
      (context, rows, A, variant) => {
        const { rank, size } = context.comm;
        const sets = [0, 1].map((parity) => range(0, rows.length).filter((i) => i % 2 === parity));
        const wanted = schwarz(rows, sets, 1, variant);
        const common = { operator: A, overlap: 1, variant, sub: exact };
        expectOperator(
          context.createPC({ ...common, type: 'asm', subdomains: sets.filter((_, k) => k % size === rank) }),
          wanted,
        );
        const shared = sets.map((set) =>
          context.createIS({ indices: set.filter((_, k) => k % size === rank) }),
        );
        expectOperator(context.createPC({ ...common, type: 'gasm', subdomains: shared }), wanted);
      },
      5,
    );
  });

  it('multiplicative subdomains without overlap are Gauss-Seidel within each rank', () => {
    holds(
      [],
      (context, rows, A) => {
        const pc = context.createPC({
          operator: A,
          type: 'asm',
          overlap: 0,
          localType: 'multiplicative',
          subdomains: range(A.ownership.start, A.ownership.end).map((i) => [i]),
        });
        const lower = rows.map((row, i) =>
          row.map((value, j) => (j <= i && A.rowLayout.ownerOf(i) === A.rowLayout.ownerOf(j) ? value : 0)),
        );
        expectOperator(pc, inverse(lower));
      },
      5,
    );
  });

  it('multiplicative subdomains that overlap have a transpose', () => {
    holds(
      [variants],
      (context, _, A, variant) => {
        const blocks = atMost(3 * A.comm.size, A);
        const pc = context.createPC({
          operator: A,
          type: 'asm',
          localType: 'multiplicative',
          blocks,
          variant,
        });
        expectOperator(pc, denseOfPC(pc));
      },
      5,
    );
  });

  it('redundant is the inverse, for any number of copies', () => {
    holds(
      [fc.nat()],
      (context, rows, A, drawn) => {
        expectOperator(
          context.createPC({
            operator: A,
            type: 'redundant',
            number: 1 + (drawn % A.comm.size),
            solver: exact,
          }),
          inverse(rows),
        );
        expectOperator(context.createPC({ operator: A, type: 'redundant' }), inverse(rows));
      },
      6,
    );
  });

  it('redistribute is the inverse, and shares the coupled rows evenly', () => {
    holds([], (context, rows, A) => {
      const pc = context.createPC({ operator: A, type: 'redistribute', solver: exact });
      expectOperator(pc, inverse(rows));
      const coupled = rows.filter((row) => row.filter(Boolean).length > 1).length;
      expect(pc.innerSolvers[0].operator.ownership).to.include(evenShare(coupled, A.comm.size, A.comm.rank));
    });
  });

  it('gives each block its own size and solver', () => {
    withContext('', (context) => {
      const rows = secondDifference(4 * context.comm.size);
      const sub = [{ pc: { type: 'none' } }, { pc: { type: 'lu' } }];
      const B = denseOfPC(
        context.createPC({ operator: matFrom(context, rows), type: 'bjacobi', blockSizes: [1, 3], sub }),
      );
      expectClose(
        B.slice(-4).map((row) => row.slice(-4)),
        [
          [1, 0, 0, 0],
          [0, 0.75, 0.5, 0.25],
          [0, 0.5, 1, 0.5],
          [0, 0.25, 0.5, 0.75],
        ],
      );
    });
  });

  it("bjacobi's inner solvers take the operator's blocks when asked, and follow its changes", () => {
    holds(
      [],
      (context, rows, A) => {
        const matrix = matFrom(context, secondDifference(rows.length));
        const pc = context
          .createPC({
            operator: A,
            matrix,
            type: 'bjacobi',
            useAmat: true,
            sub: { type: 'gmres', rtol: 1e-13 },
          })
          .setUp();
        A.scale(-1);
        expectOperator(
          pc,
          schwarz(
            rows.map((row) => row.map((value) => -value)),
            blocksOf(A, A.comm.size),
          ),
        );
      },
      3,
    );
  });

  it('reports a failure in one block on every rank', () => {
    for (const type of ['bjacobi', 'asm', 'gasm', 'redundant']) {
      withContext('', (context) => {
        const rows = secondDifference(6);
        rows[5] = Array(6).fill(0);
        const A = matFrom(context, rows);
        const { reason, message } = context
          .createKSP({ operator: A, pc: { type }, errorIfNotConverged: false })
          .solve(A.createVec().fill(1), A.createVec());
        expect([type, reason]).to.eql([type, 'DIVERGED_PC_FAILED']);
        expect(message).to.include('In block 0 of rank');
      });
    }
  });

  it('refuses subdomains that make no sense', () => {
    withContext('', (context) => {
      const setUp = (settings) => () =>
        context.createPC({ operator: matFrom(context, secondDifference(6)), ...settings }).setUp();
      expectError(
        setUp({ type: 'asm', subdomains: [[0, 1, 2, 3, 5]] }),
        'INVALID_OPTION',
        'unknown 4 is in none',
      );
      expectError(setUp({ type: 'asm', subdomains: [[6]] }), 'INDEX_OUT_OF_RANGE');
      expectError(setUp({ type: 'bjacobi', blockSizes: [7] }), 'INVALID_OPTION', 'add up');
      expectError(setUp({ type: 'bjacobi', blocks: 1e9 }), 'INVALID_OPTION', 'too many');
      expectError(setUp({ type: 'bjacobi', sub: [{}, {}] }), 'INVALID_OPTION', 'settings for 2');
      expectError(setUp({ type: 'redundant', number: 9 }), 'INVALID_OPTION', '-pc_redundant_number');
    });
  });
});
