// One case of random-options.test.js: a system, a solver and three solves, all drawn from a seed.
import { expect } from 'chai';
import { initialize } from 'resolvent';
import { entriesOf } from './fixtures.js';
import { drawOptions, randomFor } from './random-options.js';
import { RandomSystem } from './random-systems.js';

const RTOL = 1e-9;
const GUESS = 0.25;
export const REFUSALS = [
  'INVALID_OPTION',
  'INVALID_ARGUMENT',
  'MISSING_CAPABILITY',
  'UNSUPPORTED',
  'SIZE_MISMATCH',
  'NOT_SYMMETRIC',
  'WRONG_STATE',
  'LIBRARY_UNAVAILABLE',
];

/** The outermost solver keeps these, which say what its success means. */
const OUTERMOST = {
  ksp_rtol: RTOL,
  ksp_max_it: 30,
  ksp_error_if_not_converged: false,
  ksp_atol: null,
  ksp_confirm_convergence: null,
  ksp_converged_use_initial_residual_norm: null,
};

/** What is threaded, and takes time in proportion to the size. */
const FOR_LARGE = {
  ksp_max_it: [2],
  pc_type: ['sor', 'ilu', 'icc', 'gamg', 'gamg', 'jacobi', 'pbjacobi', 'eisenstat', 'bjacobi', 'asm'],
  pc_factor_mat_solver_type: [null],
};

const normOf = (x) => Math.sqrt(x.reduce((sum, value) => sum + value * value, 0));

/** Runs `work` in a context with random options. Its failure is given the seed and the options. */
function withRandomOptions(seed, { fixed, threads = 1 }, work) {
  const context = initialize({ env: {}, threads, output: { print() {}, warn() {} } });
  const optionString = drawOptions(context, seed, fixed);
  const notes = { subject: () => '' };
  try {
    return work(context, notes);
  } catch (error) {
    if (REFUSALS.includes(error.code)) return { outcome: 'refused', message: error.message };
    error.message += `\nCase ${seed}, ${notes.subject()}: ${optionString()}`;
    throw error;
  } finally {
    context.dispose();
  }
}

function solveAndJudge(ksp, system, transposed) {
  const [b, x] = [system.A.createVec(), system.A.createVec().fill(GUESS)];
  b.array.set(b.array.map((_, k) => 1 + Math.sin(3 * (b.ownership.start + k))));
  const result = transposed ? ksp.solveTranspose(b, x) : ksp.solve(b, x);
  const { converged, reason, message } = result;
  const [rhs, found] = [b, x].map(entriesOf);
  expect(found.every(Number.isFinite), message).to.equal(true);
  if (!converged) expect(message).to.match(/DIVERGED_\w+ after \d+ iterations?\. .{20}/);
  const isClaimed = /^CONVERGED_([RA]TOL|HAPPY)/.test(reason) && !message.includes('but the true residual');
  if (isClaimed) {
    const { rectangular } = ksp.context.registry.get(ksp.context.registry.kind('ksp'), ksp.type);
    const sizeOf = (r) => normOf(rectangular ? system.times(r, !transposed) : r);
    const residualOf = (y) => sizeOf(system.times(y, transposed).map((value, i) => rhs[i] - value));
    const first = Math.max(sizeOf(rhs), residualOf(found.map(() => GUESS)));
    expect(residualOf(found), message).to.be.at.most(2 * Math.sqrt(RTOL) * first);
  }
  return { outcome: isClaimed ? 'solved' : converged ? 'stopped' : 'diverged', reason, message, x: found };
}

/** Returns the last solve's outcome, or a refusal. */
export function randomSolve(
  seed,
  { isLarge = false, threads, sizes = isLarge ? [9000, 20_000] : [1, 2, 3, 7, 24, 24, 70, 70] } = {},
) {
  const random = randomFor(seed, 'solve');
  const [mayReuse, transposed] = [random() < 0.25, random() < 0.15];
  function fixed(flag, prefix) {
    if (isLarge && flag in FOR_LARGE)
      return prefix.length < 13
        ? randomFor(seed, prefix, flag).pick(FOR_LARGE[flag])
        : flag === 'ksp_max_it'
          ? 1
          : null;
    if (isLarge && /_(its|lits|cycles|cycle_type|levels|precondition)$/.test(flag)) return null;
    if (prefix === '' && flag in OUTERMOST) return OUTERMOST[flag];
    // Under any prefix, the second would make a preconditioner singular.
    if (flag === 'ksp_error_if_not_converged' || flag === 'ksp_constant_null_space') return null;
    if (/^(dm|da|vec|is)_|^mat_(type|block_size|symmetric|new_)/.test(flag)) return null;
    // This reorders by the values, and the order is kept while the pattern is.
    if (flag === 'pc_factor_nonzeros_along_diagonal' && !mayReuse) return null;
    return /reuse/.test(flag) && !mayReuse ? false : undefined;
  }
  return withRandomOptions(seed, { fixed, threads }, (context, notes) => {
    const system = new RandomSystem(context, seed, sizes);
    notes.subject = () => `${system.description}${transposed ? ', transposed' : ''}`;
    const create = () => context.createKSP({ operator: system.A, dm: system.dm });
    const ksp = create();
    let last = solveAndJudge(ksp, system, transposed);
    for (let round = 0; round < 2; round++) {
      system.change();
      last = solveAndJudge(ksp, system, transposed);
    }
    if (mayReuse) return last;
    // A wrong preconditioner only slows a solve down. But a solver that has lived through changes must act as a new one.
    const fresh = solveAndJudge(create(), system, transposed);
    expect(last.reason, `${last.message} A new solver: ${fresh.message}`).to.equal(fresh.reason);
    const distance = normOf(last.x.map((value, i) => value - fresh.x[i]));
    expect(distance, `the distance from a new solver's x. ${last.message}`).to.be.at.most(
      1e-6 * normOf(fresh.x),
    );
    return last;
  });
}
