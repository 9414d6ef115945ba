import { ResolventError, type PC, type Vec } from '@resolvent/core';
import { enrich } from './adaptive.js';
import { CoarseProblem } from './coarse.js';
import { constrain, Constraints, isWhollyPrimal, type ConstrainedGlob } from './constraints.js';
import { constantsOf, findFields } from './fields.js';
import { findGlobs, leads } from './globs.js';
import { LocalSolver } from './local-solver.js';
import { inverseMinors, nearInterface, schurMinors } from './minors.js';
import { NeumannProblem } from './neumann.js';
import { isAdaptive, type BddcSettings } from './options.js';
import { Scaling } from './scaling.js';
import { SchurComplement } from './schur.js';
import { Subdomain } from './subdomain.js';

/** A right-hand side with the interiors eliminated. */
export interface Condensed {
  /** On the subdomain: its interior holds A_II^-1 b_I. */
  readonly local: Float64Array;
  /** b_G less the sum of A_GI A_II^-1 b_I, of which every holder has the whole. */
  readonly g: Float64Array;
}

/**
 * What BDDC and FETI-DP are both made of, in the terms of Li and Widlund (2006). Values on the interface are arrays with a
 * copy for each subdomain. S~ is the subdomains' Schur complements, assembled in the primal values alone. Its methods are
 * collective.
 */
export class Substructures implements Disposable {
  readonly subdomain: Subdomain;
  readonly S: SchurComplement;
  readonly scaling: Scaling;
  readonly constraints: Constraints;
  readonly #neumann: NeumannProblem | undefined;
  readonly #coarse: CoarseProblem;
  readonly #census: Float64Array;

  constructor(
    private readonly pc: PC,
    private readonly settings: BddcSettings,
    private readonly solvers: { readonly dirichlet: LocalSolver; readonly neumann: LocalSolver },
  ) {
    const { matrix, comm } = pc;
    const subdomain = (this.subdomain = new Subdomain(matrix));
    const fields = findFields(subdomain, settings, pc.dm);
    const nearNull = subdomain.restrictSpace(settings.useNnsp ? matrix.nearNullSpace : undefined);
    const modes = nearNull.length > 0 ? nearNull : constantsOf(fields);
    const traces = modes.map((mode) => subdomain.onInterface(mode));
    const globs = findGlobs(subdomain, fields, settings).map((glob) => constrain(glob, traces, settings));

    const isAlone = subdomain.sharing.size === 0;
    const traits = {
      modes,
      corrects: settings.dirichletApproximate,
      isSingular: isAlone && !!matrix.nullSpace,
    };
    this.S = this.#locally(
      'PCBDDCDirichlet',
      () => new SchurComplement(subdomain, solvers.dirichlet, traits),
    );
    this.scaling = new Scaling(subdomain, globs, settings.useStiffnessScaling);
    const usesMinors = settings.useDeluxeScaling || isAdaptive(settings);
    const constraints = (this.constraints = new Constraints(usesMinors ? this.#applyMinors(globs) : globs));
    this.#neumann = this.#locally('PCBDDCNeumann', () =>
      isAlone ? undefined : new NeumannProblem(subdomain, constraints, solvers.neumann, modes, settings),
    );
    const element = { constraints, matrix: this.#neumann?.coarseMatrix, modes, fieldCount: fields.count };
    this.#coarse = pc.context.log.time(
      'PCBDDCCoarse',
      () => new CoarseProblem(pc, subdomain, element, settings),
    );

    const led = globs.filter((glob) => leads(comm.rank, glob));
    const counts = [['vertex', 'primal'], ['edge'], ['face']].map(
      (kinds) => led.filter(({ kind }) => kinds.includes(kind)).length,
    );
    const unknowns = led.reduce((sum, glob) => sum + glob.unknowns.length, 0);
    this.#census = comm.allreduce(Float64Array.of(unknowns, ...counts));
  }

  condense(b: Vec, transpose: boolean): Condensed {
    const { restriction, sharing, interior } = this.subdomain;
    const local = restriction.restrict(b.array);
    const loads = sharing.sum(this.S.condense(local.subarray(0, interior.length), transpose));
    return { local, g: this.subdomain.onInterface(local).map((value, k) => value - loads[k]) };
  }

  /** S~^-1 f: independent Neumann problems, and a coarse problem that they are orthogonal to. */
  solveSubassembled(f: Float64Array, transpose: boolean): Float64Array {
    if (!this.#neumann) return this.#coarse.solve(f, transpose);
    const { Phi, Psi } = this.#neumann;
    const [right, left] = transpose ? [Psi, Phi] : [Phi, Psi];
    const w = this.#neumann.solve(f, transpose);
    return right.multAdd(1, this.#coarse.solve(left.apply(f, true), transpose), w);
  }

  /** Writes into x the function that has the values u on the interface, and satisfies the equations inside. */
  extend(u: Float64Array, condensed: Condensed, x: Vec, transpose: boolean): void {
    const { restriction, interior } = this.subdomain;
    const local = condensed.local.slice();
    local.set(u, interior.length);
    this.S.extend(u, local.subarray(0, interior.length), transpose);
    restriction.join(local, x.array);
  }

  /** The BDDC preconditioner: R_D^T S~^-1 R_D on the interface, between two Dirichlet solves. */
  precondition(r: Vec, z: Vec, transpose: boolean): void {
    const condensed = this.condense(r, transpose);
    const w = this.solveSubassembled(this.scaling.distribute(condensed.g), transpose);
    this.extend(this.scaling.average(w), condensed, z, transpose);
  }

  /** Not collective. */
  describe(): string[] {
    const [unknowns, vertices, edges, faces] = this.#census;
    const { size, hostCount } = this.#coarse;
    return [
      `interface: unknowns=${unknowns}, vertices=${vertices}, edges=${edges}, faces=${faces}`,
      `coarse problem: unknowns=${size}, ranks=${hostCount}`,
    ];
  }

  [Symbol.dispose](): void {
    for (const owned of [this.S, this.#neumann, this.#coarse]) owned?.[Symbol.dispose]();
  }

  /** Runs a step of the set-up that each rank takes alone. If it or one of its solves fails anywhere, it throws on all. */
  #locally<Value>(event: string, step: () => Value): Value {
    const { pc } = this;
    return pc.context.log.time(event, () =>
      pc.comm.agree(() => {
        const value = step();
        const failure = pc.takeFailure();
        if (failure === undefined) return value;
        throw new ResolventError('PC_FAILED', `In subdomain ${pc.comm.rank}: ${failure}`);
      }),
    );
  }

  /** Makes the scaling deluxe, and returns the globs with any adaptive constraints. */
  #applyMinors(globs: readonly ConstrainedGlob[]): readonly ConstrainedGlob[] {
    const { pc, subdomain, settings } = this;
    const isOpen = (glob: ConstrainedGlob): boolean => glob.kind !== 'dirichlet' && !isWhollyPrimal(glob);
    const open = globs.filter(isOpen);
    using exact = new LocalSolver(pc, 'sub_schurs_');
    const ofSchur = this.#locally('PCBDDCSchur', () => {
      if (open.length === 0 || (this.solvers.dirichlet.isDirect && settings.schurLayers < 0))
        return schurMinors(subdomain, open, this.S);
      using S = new SchurComplement(subdomain, exact, {}, nearInterface(subdomain, settings.schurLayers));
      return schurMinors(subdomain, open, S);
    });
    this.scaling.makeDeluxe(open, ofSchur);
    if (!isAdaptive(settings)) return globs;

    if (!subdomain.isSymmetric)
      throw new ResolventError(
        'UNSUPPORTED',
        `-${pc.prefix}pc_bddc_adaptive_threshold and _nmin need symmetric subdomain matrices. ` +
          'Impose Dirichlet conditions by zeroRowsColumns.',
      );
    const ofInverse = this.#locally('PCBDDCSchur', () => inverseMinors(subdomain, open, exact));
    const enriched = pc.context.log.time('PCBDDCAdaptive', () =>
      enrich(subdomain, open, { ofSchur, ofInverse }, settings),
    );
    return [...globs.filter((glob) => !isOpen(glob)), ...enriched];
  }
}
