import {
  declareOptions,
  defineKSP,
  objectOption,
  ResolventError,
  type ArrayCallback,
  type GivenSettings,
  type KSP,
  type KSPMethod,
  type KSPOutcome,
  type KSPReason,
  type KSPRun,
  type KSPSettings,
  type KSPStoppingRule,
  type PC,
  type Settings,
  type Vec,
} from '@resolvent/core';
import { assertUnassembled, substructuresOf } from '../bddc/index.js';
import type { bddcOptions } from '../bddc/options.js';
import { refuseOptions, remarkOn } from '../support/refusals.js';
import { DualProblem } from './dual.js';

const options = declareOptions({
  fullyRedundant: {
    type: 'boolean',
    default: false,
    flag: 'ksp_fetidp_fullyredundant',
    help: 'Tie every pair of copies of an unknown by a multiplier',
  },
  lumped: {
    type: 'boolean',
    default: false,
    flag: 'fetidp_pc_lumped',
    help: 'Precondition without Dirichlet solves: cheaper iterations, and more of them',
  },
  solver: objectOption<KSPSettings>('Settings of the solver for the multipliers, whose prefix is fetidp_'),
  bddc: objectOption<GivenSettings<typeof bddcOptions>>(
    'Constraints, scaling and local solvers: settings of a bddc, whose prefix is fetidp_bddc_',
  ),
});

const unbuilt = {
  ...remarkOn(
    'ksp_fetidp_',
    ['saddlepoint', 'saddlepoint_flip', 'pressure_field', 'pressure_all', 'pressure_schur'],
    'For a saddle point, try -pc_type fieldsplit.',
  ),
  ksp_fetidp_check: '-ksp_view describes the interface, and -ksp_view_eigenvalues the spectrum.',
};

/** An inner solver iterates on the multipliers. The outer one counts those iterations, and decides when to stop. */
class FetiDP implements KSPMethod {
  #bddc: PC | undefined;
  #solver: KSP | undefined;
  #dual!: DualProblem;
  #judge: KSPStoppingRule | undefined;

  constructor(
    private readonly ksp: KSP,
    private readonly settings: Settings<typeof options>,
  ) {
    refuseOptions(ksp, unbuilt);
  }

  setUp(): void {
    assertUnassembled(this.ksp.operator, 'KSP type fetidp');
    this.#dual = new DualProblem(substructuresOf(this.#findBddc()), this.settings.fullyRedundant);
    using F = this.#dual.F;
    this.#findSolver().setOperator(F);
  }

  solve(run: KSPRun): KSPOutcome {
    const [dual, solver, { transposed }] = [this.#dual, this.#findSolver(), run];
    const correction = run.vector();
    const condensed = dual.parts.condense(run.residual(run.vector()), transposed);
    const correctionFor = (lambda: Vec): Vec =>
      dual.recover(dual.response(condensed, lambda, transposed), condensed, correction, transposed);

    // With no multipliers, the correction is BDDC's. Its norm estimates the error, and falls as theirs does.
    const unforced = dual.response(condensed, undefined, transposed);
    const firstNorm = dual.recover(unforced, condensed, correction, transposed).norm();
    let reason = run.start(firstNorm, (r) => this.#estimateError(run, r));
    if (reason) return this.#reporting(reason);

    using d = dual.jumpsOf(unforced);
    using lambda = d.duplicate();
    if (d.norm() === 0) {
      run.x.axpy(1, correction);
      return this.#reporting(run.step(0) ?? 'RESTART');
    }
    // Tolerances that the user gives the inner solver take the place of the outer one's.
    const isInnerJudge = solver.settings.rtol > 0 || solver.settings.atol > 0;
    let firstDualNorm = NaN;
    this.#judge = ({ iteration, residualNorm, solution }, standard) => {
      if (iteration === 0) firstDualNorm = residualNorm;
      else {
        const iterate = (into: Vec): void => void into.waxpy(1, correctionFor(solution()), run.x);
        reason = run.step(
          firstNorm * (solver.normType === 'none' ? 1 : residualNorm / firstDualNorm),
          iterate,
        );
      }
      if (isInnerJudge && reason?.match(/^CONVERGED_.TOL/)) reason = undefined;
      return reason ?? standard;
    };
    run.spectrum = {
      eigenvalues: () => solver.estimateEigenvalues(),
      singularValues: () => solver.estimateSingularValues(),
    };
    const result = transposed ? solver.solveTranspose(d, lambda) : solver.solve(d, lambda);
    this.#judge = undefined;
    if (!solver.hasEstimates) run.spectrum = undefined;
    if (!reason && !result.converged) run.detail = result.message;
    run.x.axpy(1, correctionFor(lambda));
    return this.#reporting(reason ?? result.reason);
  }

  describe(): string[] {
    return this.#solver?.pc.hasOperator ? [`multipliers=${this.#solver.operator.rowCount}`] : [];
  }

  dispose(): void {
    this.#solver?.dispose();
    if (this.#bddc !== this.ksp.pc) this.#bddc?.dispose();
  }

  #estimateError(run: KSPRun, r: Vec): number {
    const [dual, { transposed }] = [this.#dual, run];
    const condensed = dual.parts.condense(r, transposed);
    return dual
      .recover(dual.response(condensed, undefined, transposed), condensed, run.vector(), transposed)
      .norm();
  }

  /** Passes on the failure of a local or coarse solve. */
  #reporting(outcome: KSPReason | 'RESTART'): KSPOutcome {
    const failure = this.#bddc?.takeFailure();
    if (failure !== undefined) this.ksp.pc.fail(failure);
    return outcome;
  }

  /** The solver's own PC if that is a bddc, and otherwise one inside it. */
  #findBddc(): PC {
    const { pc, operator, prefix } = this.ksp;
    if (pc.type === 'bddc' && pc.matrix === operator && !this.settings.bddc) return (this.#bddc = pc);
    if (pc.type !== 'none')
      throw new ResolventError(
        'INVALID_OPTION',
        `KSP type fetidp brings its own preconditioner. Use -${prefix}pc_type none, and the options -${prefix}fetidp_bddc_pc_bddc_*.`,
      );
    if (!this.#bddc || this.#bddc.disposed || this.#bddc === pc)
      this.#bddc = pc.createPC('fetidp_bddc_', { ...this.settings.bddc, type: 'bddc' });
    if (this.#bddc.type !== 'bddc')
      throw new ResolventError('INVALID_OPTION', `-${this.#bddc.prefix}pc_type must be bddc.`);
    return this.#bddc.setDM(pc.dm).setOperator(operator);
  }

  #findSolver(): KSP {
    if (this.#solver && !this.#solver.disposed) return this.#solver;
    const { lumped, solver: settings } = this.settings;
    const preconditioner =
      (transpose: boolean): ArrayCallback =>
      (jumps, lambda) =>
        this.#dual.precondition(jumps, lambda, { transpose, lumped });
    const defaults: KSPSettings = {
      rtol: 0,
      atol: 0,
      maxIt: 2 ** 31 - 1,
      stoppingRule: (progress, standard) => (this.#judge ? this.#judge(progress, standard) : standard),
      pc: { type: 'shell', apply: preconditioner(false), applyTranspose: preconditioner(true) },
    };
    return (this.#solver = this.ksp.pc.createKSP({ prefix: 'fetidp_', defaults, settings }));
  }
}

export const fetidp = defineKSP({
  name: 'fetidp',
  summary: 'Dual-primal finite element tearing and interconnecting, for a matrix of type is',
  options,
  norms: { left: ['preconditioned'] },
  create: (ksp, settings) => new FetiDP(ksp, settings),
});
