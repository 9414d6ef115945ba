import { expect } from 'chai';
import { describeOnRanks, expectError, isRank, itWith, openContext } from '../../../test/support/index.js';
import { deRham } from './problems.js';

const test = (title, body) => itWith(['hypre', 'mpi'], title, body);

describeOnRanks(import.meta.url, 'The auxiliary-space solvers of hypre', () => {
  let context;
  before(() => (context = openContext()));
  after(() => context.dispose());

  function solve(A, method, { b, rtol = 1e-8 } = {}) {
    const x = A.createVec().fillRandom(1);
    if (!b) A.mult(x, (b = A.createVec()));
    const ksp = context.createKSP({ operator: A, type: 'cg', rtol, pc: { type: 'hypre', method } });
    try {
      const { iterations } = ksp.solve(b, x);
      const r = b.duplicate();
      A.residual(b, x, r);
      expect(r.norm() / b.norm()).to.be.below(1e3 * rtol);
      return { iterations, x };
    } finally {
      ksp.dispose();
    }
  }

  const forAms = ({ derivative, coordinates }) => ({ type: 'ams', gradient: derivative(0), coordinates });
  const forAds = (mesh) => ({ ...forAms(mesh), type: 'ads', curl: mesh.derivative(1) });

  /** curl curl u + u = f, where u = (0, sin pi x) or (0, sin pi x sin pi z, 0) has no tangential part on the boundary. */
  function maxwell(n, dimension) {
    const mesh = deRham(context, n, { dimension });
    const field = ([x, , z = 0.5], [axis]) =>
      axis === 1 ? mesh.h * Math.sin(Math.PI * x) * Math.sin(Math.PI * z) : 0;
    const exact = mesh.vector(1, field);
    const [M, b] = [mesh.mass(1), exact.duplicate()];
    M.mult(exact, b);
    const A = mesh.system(1).zeroRowsColumns(mesh.boundary(1));
    b.scale((dimension - 1) * Math.PI ** 2 + 1);
    for (const row of mesh.boundary(1)) b.array[row - b.ownership.start] = 0;
    const { iterations, x } = solve(A, forAms(mesh), { b });
    return { iterations, error: x.axpy(-1, exact).norm() / exact.norm() };
  }

  for (const [dimension, sizes] of [
    [2, isRank ? [8, 16] : [16, 32]],
    [3, isRank ? [4, 6] : [6, 12]],
  ])
    test(`ams solves Maxwell's equations in ${dimension}D to second order, in iterations that stay flat`, () => {
      const [coarse, fine] = sizes.map((n) => maxwell(n, dimension));
      expect(Math.log(coarse.error / fine.error) / Math.log(sizes[1] / sizes[0])).to.be.closeTo(2, 0.1);
      expect(fine.iterations).to.be.at.most(Math.min(coarse.iterations + 3, 16));
    });

  test('ads solves a grad-div problem in iterations that stay flat', () => {
    const [coarse, fine] = (isRank ? [3, 5] : [4, 8]).map((n) => {
      const mesh = deRham(context, n);
      return solve(mesh.system(2), forAds(mesh)).iterations;
    });
    expect(fine).to.be.at.most(Math.min(coarse + 3, 18));
  });

  describe('on a mesh that leaves a rank empty', () => {
    let mesh, ams, ads, curlCurl, gradDiv;
    before(() => {
      mesh = deRham(context, 3, { lastRankEmpty: true });
      [ams, ads, curlCurl, gradDiv] = [forAms(mesh), forAds(mesh), mesh.system(1), mesh.system(2)];
    });
    const byAxis = (make) => [0, 1, 2].map(make);
    const components = (degree) => byAxis((axis) => mesh.interpolation(degree, axis));

    test('ams is the same from coordinates, constant fields or interpolations', () => {
      const edgeConstants = byAxis((axis) => mesh.vector(1, (_, [own]) => (own === axis ? mesh.h : 0)));
      for (const [given, cycleType] of [
        [{ edgeConstants }, 13],
        [{ edgeInterpolation: components(1) }, 13],
        [{ edgeInterpolation: mesh.interpolation(1) }, 1],
      ]) {
        const { iterations } = solve(curlCurl, { ...ams, coordinates: undefined, ...given });
        expect(iterations).to.be.closeTo(solve(curlCurl, { ...ams, cycleType }).iterations, 2);
      }
    });

    test('ads takes interpolations in place of coordinates', () => {
      for (const make of [components, mesh.interpolation]) {
        const given = { coordinates: undefined, edgeInterpolation: make(1), faceInterpolation: make(2) };
        expect(solve(gradDiv, { ...ads, ...given }).iterations).to.be.below(20);
      }
    });

    test('ams uses the Poisson matrices that it is given', () => {
      const given = {
        alphaPoisson: mesh.system(0),
        betaPoisson: mesh.mass(1).ptap(ams.gradient).shift(1e-8),
      };
      const { iterations } = solve(curlCurl, { ...ams, ...given });
      expect(iterations).to.be.below(25);
      const imageNorm = (method) => {
        const ksp = context.createKSP({ operator: curlCurl, pc: { type: 'hypre', method } });
        const y = curlCurl.createVec();
        ksp.pc.apply(curlCurl.createVec().fillRandom(1), y);
        ksp.dispose();
        return y.norm();
      };
      for (const [key, right] of Object.entries(given)) {
        const change =
          imageNorm({ ...ams, ...given, [key]: right.clone().scale(10) }) / imageNorm({ ...ams, ...given });
        expect(Math.abs(change - 1), key).to.be.above(1e-3);
      }
    });

    test('ams solves singular problems, with no mass term anywhere or in a region', () => {
      expect(solve(mesh.system(1, 0), { ...ams, betaIsZero: true }).iterations).to.be.below(15);
      const conducts = mesh.vector(1, ([x]) => Number(x < 0.4));
      const M = mesh.mass(1).diagonalScale(conducts, conducts);
      const interiorNodes = mesh.vector(0, ([x]) => Number(x > 0.4));
      const A = mesh.system(1, 0).axpy(1, M);
      for (const given of [{ interiorNodes }, { interiorNodes, projectionFrequency: 5 }])
        expect(solve(A, { ...ams, ...given }, { rtol: 1e-5 }).iterations).to.be.below(15);
    });

    if (!isRank)
      test('every cycle and smoother converges', () => {
        const cycles = [1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13, 14].map((cycleType) => ({ cycleType }));
        for (const settings of [...cycles, ...[1, 3, 4, 16].map((relaxType) => ({ relaxType }))]) {
          expect(solve(curlCurl, { ...ams, ...settings }).iterations, JSON.stringify(settings)).to.be.below(
            60,
          );
          expect(solve(gradDiv, { ...ads, ...settings }).iterations, JSON.stringify(settings)).to.be.below(
            60,
          );
        }
      });

    test('data that do not fit are refused by name', () => {
      const broken = mesh.coordinates.clone();
      if (context.comm.rank === 0) broken.array[0] = NaN;
      for (const [method, code, ...parts] of [
        [{ type: 'ams' }, 'INVALID_OPTION', '"gradient"'],
        [{ ...ams, coordinates: undefined }, 'INVALID_OPTION', 'just one of'],
        [{ ...ams, coordinates: [1, 2, 3] }, 'INVALID_OPTION', '"coordinates"'],
        [{ ...ams, coordinates: broken }, 'INVALID_OPTION', 'not finite'],
        [{ ...ams, coordinates: mesh.vector(0, () => 1) }, 'INVALID_OPTION', 'components'],
        [{ ...ams, gradient: ads.curl }, 'SIZE_MISMATCH', 'rows of "gradient"'],
        [{ ...ams, betaPoisson: curlCurl }, 'SIZE_MISMATCH', '"betaPoisson"'],
        [
          { ...ams, alphaPoisson: mesh.system(0), cycleType: 13 },
          'INVALID_OPTION',
          '"alphaPoisson"',
          'cycle_type',
        ],
        [{ ...ams, cycleType: 9 }, 'INVALID_OPTION', '-pc_hypre_ams_cycle_type is 9'],
        [{ ...ams, amgBetaOptions: [99, 1, 6, 6, 4] }, 'INVALID_OPTION', 'amg_beta_options'],
        [{ ...ams, strongThreshold: 0.5 }, 'UNKNOWN_SETTING', 'strongThreshold'],
        [{ ...ams, type: 'ads' }, 'INVALID_OPTION', '"curl"'],
      ])
        expectError(() => solve(curlCurl, method), code, ...parts);
    });
  });
});
