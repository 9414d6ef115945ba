// What the papers prove, and what PETSc measures, on 4 and on 8 subdomains. It all shares one job.
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { describeOnRanks, expectClose, isRank, openContext } from '../../../test/support/index.js';
import { BDDC, censusOf, FETIDP, problemOn, solved, spectrumOf } from './problems.js';

const { cases } = JSON.parse(readFileSync(new URL('reference/petsc.json', import.meta.url), 'utf8'));
const ranksOf = ({ parts }) => parts.reduce((all, count) => all * count);

function defineTests() {
  let context, half;
  before(() => {
    context = openContext();
    half = context.comm.split(context.comm.rank >> 2);
  });
  after(() => context.dispose());

  const [systems, outcomes] = [new Map(), new Map()];
  const cached = (cache, key, make) => cache.get(key) ?? cache.set(key, make()).get(key);
  const systemOf = (problem) =>
    cached(systems, JSON.stringify(problem), () =>
      problemOn(context, problem, { comm: ranksOf(problem) === 8 ? context.comm : half }),
    );
  const outcomeOf = (problem, options) =>
    cached(outcomes, JSON.stringify([problem, options]), () => {
      const system = systemOf(problem);
      return solved(system, options, problem.corners && { pc: { primalVertices: system.corners } });
    });
  /** Each half of the job takes some of the problems for four ranks. */
  const isOurs = (problem) => ranksOf(problem) === 8 || problem.parts.length === 2 + (context.comm.rank >> 2);
  const eachOf = (list, check) => {
    for (const ranks of [4, 8])
      for (const item of list)
        if (ranksOf(item.problem) === ranks && isOurs(item.problem)) check(item, JSON.stringify(item));
  };

  it("take at most 20% more iterations than PETSc, for PETSc's solution", () =>
    eachOf(cases, ({ problem, options, iterations, solutionNorm }, name) => {
      const outcome = outcomeOf(problem, options);
      expect(outcome.iterations, name).to.be.at.most(1.2 * iterations);
      expect(outcome.x.norm(), name).to.be.closeTo(solutionNorm, 1e-6 * solutionNorm);
    }));

  it('have 1 as their smallest eigenvalue', () =>
    eachOf(cases, ({ problem, options }, name) =>
      // Lanczos comes down to it from above. BDDC has it many times over, and so finds it sooner.
      expect(outcomeOf(problem, options).min, name).to.be.within(
        1 - 1e-8,
        options.includes('fetidp') ? 1.02 : 1.001,
      ),
    ));

  it('share their largest eigenvalue', () =>
    eachOf(
      cases.filter(({ options }) => options === FETIDP),
      ({ problem }, name) =>
        expect(outcomeOf(problem, FETIDP).max / outcomeOf(problem, BDDC).max, name).to.be.closeTo(1, 0.01),
    ));

  it('share their whole spectrum, but for 0 and 1', () => {
    const problem =
      context.comm.rank < 4
        ? { physics: 'elasticity', parts: [2, 2], cells: 3, clamped: true }
        : { parts: [2, 2, 1], cells: 2 };
    const [primal, dual] = [BDDC, FETIDP].map((options) => spectrumOf(outcomeOf(problem, options).ksp));
    expect(primal[0]).to.be.closeTo(1, 1e-10);
    const above1 = (values) => values.filter((value) => value > 1 + 1e-7);
    expect(above1(primal).length).to.be.above(3);
    expectClose(above1(dual), above1(primal), 1e-9);
  });

  it('are unmoved by jumps between subdomains, if the scaling follows them', () => {
    eachOf(
      cases.filter(({ problem }) => problem.jump),
      ({ problem, options }, name) => {
        const even = Object.fromEntries(Object.entries(problem).filter(([key]) => key !== 'jump'));
        expect(outcomeOf(problem, options).max, name).to.be.below(1.05 * outcomeOf(even, BDDC).max);
      },
    );
    expect(outcomeOf({ physics: 'poisson', parts: [2, 2], cells: 8, jump: 1e4 }, BDDC).max).to.be.above(1e3);
  });

  it('have a condition number that grows like (1 + log(H / h))^2', () =>
    eachOf(
      [
        { problem: { physics: 'poisson', parts: [2, 2] }, sizes: [4, 8, 16], flags: ' -pc_bddc_use_edges 0' },
        { problem: { physics: 'elasticity', parts: [2, 2] }, sizes: [4, 8, 16], flags: '' },
        { problem: { physics: 'poisson', parts: [2, 2, 1] }, sizes: [3, 5, 8], flags: '' },
        {
          problem: { physics: 'elasticity', parts: [2, 2, 1] },
          sizes: [3, 4, 5],
          flags: ' -pc_bddc_use_faces',
        },
        { problem: { physics: 'poisson', parts: [2, 2, 2] }, sizes: [3, 4, 6], flags: '' },
      ],
      ({ problem, sizes, flags }, name) => {
        // Then its root is a straight line in log(H / h). With growth like H / h, its slope would keep rising.
        const roots = sizes.map((cells) => Math.sqrt(outcomeOf({ ...problem, cells }, BDDC + flags).max));
        const [first, second] = [1, 2].map(
          (k) => (roots[k] - roots[k - 1]) / Math.log(sizes[k] / sizes[k - 1]),
        );
        expect(first, name).to.be.within(0.05, 0.5);
        expect(second / first, name).to.be.within(0.88, 1.12);
      },
    ));

  it('find one vertex, six edges and twelve faces where eight cubes meet', () => {
    const problem = { physics: 'poisson', parts: [2, 2, 2], cells: 3 };
    const census = { unknowns: 6 * 7 * 7 - 5 * 6 * 6, vertices: 1, edges: 6, faces: 12 };
    expect(censusOf(outcomeOf(problem, BDDC).ksp.pc)).to.deep.equal({ ...census, coarse: 7 });
  });

  it('keep the condition number below the adaptive threshold, where channels cross the interface', () => {
    const [parts, cells] = context.comm.rank < 4 ? [[2, 2], 8] : [[2, 2, 1], 4];
    const coefficient = ([i, j, k = 1]) =>
      k % 2 === 1 && (j % 4 === 1 || (i % 4 === 2 && j % 8 > 2)) ? 1e6 : 1;
    const system = problemOn(context, { parts, cells, coefficient }, { comm: half });
    const [deluxe, adaptive] = ['use_deluxe_scaling', 'adaptive_threshold 3'].map((flag) =>
      solved(system, `${BDDC} -pc_bddc_${flag}`),
    );
    expect(deluxe.max).to.be.above(1e3);
    expect(adaptive.max).to.be.below(3);
    expect(censusOf(adaptive.ksp.pc).coarse).to.be.below(censusOf(adaptive.ksp.pc).unknowns / 2);
  });

  it('take more levels, and spread the coarse problem, under the prefixes of PETSc', () => {
    const problem = { physics: 'elasticity', parts: [4, 2], cells: 8, clamped: true };
    const { max } = outcomeOf(problem, BDDC);
    const isHost = (ranks) => context.comm.rank % ranks === 0;
    const deep = solved(systemOf(problem), `${BDDC} -pc_bddc_levels 2 -pc_bddc_coarsening_ratio 2`);
    const types = Object.fromEntries(deep.ksp.pc.innerSolvers.map(({ prefix, pc }) => [prefix, pc.type]));
    if (isHost(2)) expect(types).to.include({ pc_bddc_coarse_: 'bddc', pc_bddc_dirichlet_l1_: 'cholesky' });
    if (isHost(8)) expect(types).to.include({ pc_bddc_coarse_l1_: 'bddc', pc_bddc_coarse_l2_: 'redundant' });
    expect(deep.min).to.be.within(1 - 1e-8, 1.01);
    expect(deep.max).to.be.within(max, 2 * max);

    const spread = solved(systemOf(problem), `${BDDC} -pc_bddc_coarse_eqs_per_proc 12`);
    expect(spread.ksp.pc.describe().details).to.include('coarse problem: unknowns=36, ranks=3');
    expect(spread.max).to.be.closeTo(max, 1e-8);
  });
}

// Under `npm test`, reruns.js starts the job, once the machine is quiet.
const rankCounts = process.env.RESOLVENT_TEST_RERUNS && !isRank ? [] : [8];
describeOnRanks(
  import.meta.url,
  'BDDC and FETI-DP on many subdomains',
  () => isRank && defineTests(),
  rankCounts,
);
