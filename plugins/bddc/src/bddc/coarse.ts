import {
  codeOf,
  evenShare,
  Layout,
  messageOf,
  ResolventError,
  type Comm,
  type KSP,
  type KSPSettings,
  type Mat,
  type NullSpace,
  type PC,
  type Vec,
} from '@resolvent/core';
import type { Dense } from '../support/dense.js';
import { placesWhere } from '../support/lists.js';
import { Restriction } from '../support/restriction.js';
import type { Constraints } from './constraints.js';
import { factorization, Level } from './level.js';
import type { BddcSettings } from './options.js';
import type { Subdomain } from './subdomain.js';

const PREFIX = 'pc_bddc_coarse_';

/** What a subdomain brings to the coarse problem. */
export interface CoarseElement {
  readonly constraints: Constraints;
  /** None if it has no interface. */
  readonly matrix: Dense | undefined;
  /** On the subdomain. Their primal values are the modes of the next level. */
  readonly modes: readonly Float64Array[];
  readonly fieldCount: number;
}

/** What a level passes on to the next. */
const INHERITED = [
  'useVertices',
  'useEdges',
  'useFaces',
  'useStiffnessScaling',
  'useDeluxeScaling',
  'adaptiveThreshold',
  'adaptiveNmin',
  'adaptiveNmax',
  'symmetric',
  'coarseningRatio',
  'coarseEqsLimit',
  'coarseEqsPerProc',
] as const;

/** Collective. This rank's part, when neighbouring subdomains are put together in so many. */
function aggregateOf(pc: PC, { context, comm, sharing, size }: Subdomain, parts: number): number {
  const level = Level.of(pc);
  const columns = sharing.holders.flat();
  using partitioner = context.createPartitioner({
    comm,
    prefix: level.prefixOf('pc_bddc_aggregator_'),
    ignoreOptions: pc.ignoreOptions,
  });
  const graph = { rowPointers: [0, columns.length], columns, vertexWeights: [+(size > 0)] };
  return partitioner.partition(graph, { parts }).parts[0];
}

/**
 * The problem for the primal values. It is a finite element problem whose elements are the subdomains, and lives on a few
 * ranks, its hosts. If each host keeps its elements' sum apart, BDDC can be applied again (Tu, 2007).
 */
export class CoarseProblem implements Disposable {
  readonly size: number;
  readonly hostCount: number;
  readonly #restriction: Restriction;
  readonly #owned = new Array<Disposable>();
  /** On a host. */
  #system: { ksp: KSP; b: Vec; x: Vec } | undefined;

  /** Collective. */
  constructor(
    private readonly pc: PC,
    private readonly subdomain: Subdomain,
    element: CoarseElement,
    private readonly settings: BddcSettings,
  ) {
    const { comm } = subdomain;
    const { levels, coarseningRatio, coarseEqsLimit, coarseEqsPerProc = Infinity } = settings;
    const { indices, size } = element.constraints.number(subdomain);
    const aggregates = Math.floor(comm.sum(+(subdomain.size > 0)) / coarseningRatio);
    const recurs = levels > 0 && aggregates > 1 && size > coarseEqsLimit;
    const hostCount = recurs
      ? aggregates
      : Math.max(1, Math.min(Math.floor(size / coarseEqsPerProc), comm.size));
    const hosts = Array.from({ length: hostCount }, (_, part) => evenShare(comm.size, hostCount, part).start);
    const { start = 0, end = 0 } = hosts.includes(comm.rank)
      ? evenShare(size, hostCount, hosts.indexOf(comm.rank))
      : {};
    const layout = Layout.create(comm, { local: end - start });
    this.size = size;
    this.hostCount = hostCount;
    this.#restriction = new Restriction(layout, indices);
    if (size === 0) return;

    const host = recurs
      ? hosts[aggregateOf(pc, subdomain, hostCount)]
      : (hosts.findLast((rank) => rank <= comm.rank) ?? 0);
    const message = Float64Array.from([indices.length, ...indices, ...(element.matrix?.values ?? [])]);
    const elements = comm.exchange(Float64Array, new Map([[host, message]])).values();
    const data = this.#gather(element);
    const group = comm.split(hosts.includes(comm.rank) ? 0 : undefined, comm.rank);
    try {
      // The hosts speak only among themselves, and fail together.
      comm.agree(() => group && this.#setUp(this.#own(group), elements, data, recurs));
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  /** Collective. Sums the subdomains' loads, and returns this one's part of the solution. */
  solve(load: Float64Array, transpose: boolean): Float64Array {
    if (this.size === 0) return load;
    const system = this.#system;
    this.#restriction.assemble(load, system?.b.array);
    if (system) this.pc.innerSolve(system.ksp, system.b, system.x, { transpose });
    return this.#restriction.restrict(system?.x.array ?? new Float64Array(0));
  }

  [Symbol.dispose](): void {
    for (const owned of this.#owned.splice(0).reverse()) owned[Symbol.dispose]();
  }

  #own<Owned extends Disposable>(owned: Owned): Owned {
    this.#owned.push(owned);
    return owned;
  }

  /** Collective. Brings to the hosts what the coarse matrix inherits from the fine one. */
  #gather({ constraints, modes, fieldCount }: CoarseElement): Inheritance {
    const { subdomain } = this;
    const { nullSpace, transposeNullSpace } = subdomain.whole;
    const primalValues = (vectors: readonly Float64Array[]): Float64Array[] =>
      vectors.map((v) => this.#restriction.join(constraints.apply(subdomain.onInterface(v))));
    return {
      fieldCount,
      fields: this.#restriction.join(Float64Array.from(constraints.rows, ({ glob }) => glob.field)),
      modes: primalValues(modes),
      kernel: primalValues(subdomain.restrictSpace(nullSpace)),
      cokernel: primalValues(subdomain.restrictSpace(transposeNullSpace)),
    };
  }

  #setUp(comm: Comm, elements: Iterable<Float64Array>, data: Inheritance, recurs: boolean): void {
    const { context, seemsDefinite } = this.subdomain;
    const level = Level.of(this.pc);
    const rows = Layout.create(comm, this.size);
    const direct = factorization(seemsDefinite, data.kernel.length > 0);
    const pc = recurs ? this.#nextLevel(rows, data) : { type: 'redundant', solver: { pc: direct } };
    const ksp = this.#own(level.createKSP(PREFIX, comm, { type: 'preonly', pc }, this.settings.coarse));

    const type = ksp.pc.type === 'bddc' || ksp.type === 'fetidp' ? 'is' : 'aij';
    using A = context.createMat({ type, rows, comm, symmetric: seemsDefinite, ignoreOptions: true });
    for (const element of elements) {
      const indices = element.subarray(1, 1 + element[0]);
      A.setValues(indices, indices, element.subarray(1 + element[0]), 'add', 'column-major');
    }
    A.assemble();
    using modes = spaceOf(A, data.modes);
    using kernel = spaceOf(A, data.kernel);
    using cokernel = spaceOf(A, data.cokernel);
    level.handDown(A.setNearNullSpace(modes).setNullSpace(kernel).setTransposeNullSpace(cokernel));
    try {
      ksp.setOperator(A).setUp();
    } catch (error) {
      if (codeOf(error) !== 'PC_FAILED') throw error;
      const advice = 'If the whole matrix is singular, attach its null space. If not, add constraints.';
      throw new ResolventError('PC_FAILED', `The solver ${ksp.prefix} failed: ${messageOf(error)} ${advice}`);
    }
    this.#system = { ksp, b: this.#own(A.createVec()), x: this.#own(A.createVec()) };
  }

  #nextLevel({ start }: Layout, { fields, fieldCount }: Inheritance): KSPSettings['pc'] {
    const { settings } = this;
    return {
      ...Object.fromEntries(INHERITED.map((key) => [key, settings[key]])),
      type: 'bddc',
      levels: settings.levels - 1,
      fields: Array.from({ length: fieldCount }, (_, field) =>
        Float64Array.from(
          placesWhere(fields.length, (k) => fields[k] === field),
          (k) => start + k,
        ),
      ),
    };
  }
}

/** A host's part of some coarse vectors. */
interface Inheritance {
  readonly fieldCount: number;
  readonly fields: Float64Array;
  readonly modes: readonly Float64Array[];
  readonly kernel: readonly Float64Array[];
  readonly cokernel: readonly Float64Array[];
}

function spaceOf({ context, rowLayout }: Mat, arrays: readonly Float64Array[]): NullSpace | undefined {
  const vectors = arrays.map((array) => context.createVec({ size: rowLayout, array, ignoreOptions: true }));
  return vectors.length > 0 ? context.createNullSpace({ vectors }) : undefined;
}
