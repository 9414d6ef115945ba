import { ResolventError, showValue, type SettingsLayer } from '@resolvent/registry';
import { assertDM, createDM, type DM } from '../dm/dm.js';
import type { DMOf, DMSettings } from '../dm/kind.js';
import { AO, type AOSettings } from '../is/ao.js';
import { IS } from '../is/is.js';
import type { ISSettings } from '../is/kind.js';
import type { KSPSettings } from '../ksp/kind.js';
import { KSP } from '../ksp/ksp.js';
import { createMat } from '../mat/create.js';
import type { MatSettings } from '../mat/kind.js';
import type { Mat } from '../mat/mat.js';
import { NullSpace, type NullSpaceSettings } from '../mat/null-space.js';
import { splitSettings, type ObjectSettings } from '../object.js';
import type { PartitionerSettings } from '../partition/kind.js';
import { Partitioner } from '../partition/partitioner.js';
import type { PCSettings } from '../pc/kind.js';
import type { OperatorSettings } from '../pc/operators.js';
import { PC } from '../pc/pc.js';
import type { SNESSettings } from '../snes/kind.js';
import { splitProblem, type NonlinearProblem } from '../snes/problem.js';
import { SNES } from '../snes/snes.js';
import type { TSSettings } from '../ts/kind.js';
import { splitTimeProblem, type TimeProblem } from '../ts/problem.js';
import { TS } from '../ts/ts.js';
import { createVec } from '../vec/create.js';
import type { VecSettings } from '../vec/kind.js';
import type { Vec } from '../vec/vec.js';
import type { ViewerSettings } from '../viewer/kind.js';
import { parseTarget } from '../viewer/target.js';
import { Viewer } from '../viewer/viewer.js';
import type { Context } from './context.js';

function objectOf<Given>(settings: Given): Given {
  if (typeof settings === 'object' && settings !== null) return settings;
  throw new ResolventError('INVALID_ARGUMENT', `Expected an object of settings, not ${showValue(settings)}.`);
}

function createSolver<Solver extends KSP | PC, Domain extends DM>(
  all: ObjectSettings & OperatorSettings<Domain>,
  make: (identity: ObjectSettings, layer: SettingsLayer) => Solver,
): Solver {
  const { operator, matrix, dm, computeOperator } = all;
  const [identity, layer] = splitSettings(all, ['operator', 'matrix', 'dm', 'computeOperator']);
  const first = operator ?? matrix;
  if (dm !== undefined) assertDM(dm, '"dm"');
  const solver = make({ ...identity, comm: identity.comm ?? (first ?? dm)?.comm }, layer);
  solver.setDM(dm, computeOperator);
  if (first) solver.setOperator(first, matrix);
  else if (dm && computeOperator) {
    using A = dm.createMat();
    computeOperator(dm, A);
    solver.setOperator(A);
  }
  return solver;
}

/** The ways to make an object. `Context` adds what the objects share. */
export abstract class ObjectMakers {
  createIS<Type extends string = 'general'>(this: Context, settings: ISSettings<Type>): IS {
    return new IS(this, objectOf(settings) as ISSettings);
  }

  createAO(this: Context, settings: AOSettings): AO {
    return new AO(this, objectOf(settings));
  }

  createVec<Type extends string = 'standard'>(this: Context, settings: VecSettings<Type>): Vec {
    return createVec(this, objectOf(settings) as VecSettings);
  }

  createMat<Type extends string = 'aij'>(this: Context, settings: MatSettings<Type>): Mat {
    return createMat(this, objectOf(settings) as MatSettings);
  }

  /** Collective. */
  createDM<Type extends string = 'da'>(this: Context, settings: DMSettings<Type>): DMOf<Type> {
    return createDM(this, objectOf(settings) as DMSettings) as DMOf<Type>;
  }

  /** Collective. */
  createPartitioner<Type extends string = string>(
    this: Context,
    settings?: PartitionerSettings<Type>,
  ): Partitioner {
    return new Partitioner(this, objectOf(settings ?? {}) as PartitionerSettings);
  }

  /** Collective. */
  createNullSpace(this: Context, settings: NullSpaceSettings): NullSpace {
    return new NullSpace(this, settings);
  }

  createKSP<Type extends string = 'gmres', PCType extends string = string, Domain extends DM = DM>(
    this: Context,
    settings?: ObjectSettings & OperatorSettings<Domain> & KSPSettings<Type, PCType>,
  ): KSP {
    return createSolver(objectOf(settings ?? {}), (identity, layer) => new KSP(this, identity, [layer]));
  }

  createPC<Type extends string = string, Domain extends DM = DM>(
    this: Context,
    settings?: ObjectSettings & OperatorSettings<Domain> & PCSettings<Type>,
  ): PC {
    return createSolver(objectOf(settings ?? {}), (identity, layer) => new PC(this, identity, [layer]));
  }

  createSNES<Type extends string = 'newtonls', Domain extends DM = DM>(
    this: Context,
    settings: ObjectSettings & NonlinearProblem<Domain> & SNESSettings<Type>,
  ): SNES {
    const [identity, others] = splitSettings((settings ?? {}) as ObjectSettings & NonlinearProblem);
    const [problem, layer] = splitProblem(others);
    return new SNES(this, identity, problem, [layer]);
  }

  createTS<Type extends string = 'beuler', Domain extends DM = DM>(
    this: Context,
    settings: ObjectSettings & TimeProblem<Domain> & TSSettings<Type>,
  ): TS {
    const [identity, others] = splitSettings((settings ?? {}) as ObjectSettings);
    return new TS(this, identity, ...splitTimeProblem(others));
  }

  /** @experimental For the solvers that hold a SNES: one that sits `depth` solvers deep, with settings in rising precedence. */
  createInnerSNES(
    this: Context,
    identity: ObjectSettings,
    problem: NonlinearProblem,
    settings: readonly SNESSettings[],
    depth: number,
  ): SNES {
    return new SNES(this, identity, problem, settings, depth);
  }

  /** @experimental For the solvers that hold a KSP: one that sits `depth` solvers deep, with settings in rising precedence. */
  createInnerKSP(
    this: Context,
    identity: ObjectSettings,
    settings: readonly KSPSettings[],
    depth: number,
  ): KSP {
    return new KSP(this, identity, settings, depth);
  }

  createViewer<Type extends string = string>(
    this: Context,
    settings: string | ViewerSettings<Type> = {} as ViewerSettings<Type>,
  ): Viewer {
    return new Viewer(
      this,
      typeof settings === 'string' ? parseTarget(settings) : (settings as ViewerSettings),
    );
  }

  /** Collective. Reads the first matrix in a file, whose content tells its format. */
  loadMat<Type extends string = 'aij'>(this: Context, file: string, settings?: MatSettings<Type>): Mat {
    using viewer = this.viewers.reader(file, settings ?? {}, settings?.rows);
    return viewer.readMat(settings as MatSettings);
  }

  /** Collective. Reads the first vector in a file, whose content tells its format. */
  loadVec<Type extends string = 'standard'>(this: Context, file: string, settings?: VecSettings<Type>): Vec {
    using viewer = this.viewers.reader(file, settings ?? {}, settings?.size);
    return viewer.readVec(settings as VecSettings);
  }
}
