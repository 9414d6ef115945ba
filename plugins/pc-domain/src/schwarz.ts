import { Halo, joined, notForComplex, widthOf, type PC, type Vec } from '@resolvent/core';
import { BlockSolvers, type InnerSolverSettings } from './block-solvers.js';
import { LocalCoupling } from './local-coupling.js';
import type { Partition } from './partition.js';
import type { Decomposition } from './rebuilt.js';
import { distinct, placesIn, type Subdomain } from './subdomain.js';

/** Whether a subdomain reads the vector on its overlap, and whether it adds its result there. */
export const VARIANTS = {
  basic: { reads: true, writes: true },
  restrict: { reads: true, writes: false },
  interpolate: { reads: false, writes: true },
  none: { reads: false, writes: false },
};

export interface SchwarzSettings extends Partition {
  readonly variant: keyof typeof VARIANTS;
  /** Whether each of a rank's subdomains sees the corrections of those before it. */
  readonly multiplicative?: boolean;
  readonly inner: InnerSolverSettings;
}

/** Subdomains that are solved in turn act as one, so only what lies outside them all is overlap. */
function withJointInterior(subdomains: readonly Subdomain[]): Subdomain[] {
  const joint = new Set(distinct(subdomains.map(({ interior }) => interior)));
  return subdomains.map((subdomain) => ({
    ...subdomain,
    interior: subdomain.indices.filter((index) => joint.has(index)),
  }));
}

/**
 * B = the sum over subdomains k of R_k^T A_k^-1 R_k, where R_k picks out a subdomain's unknowns. Leaving the overlap
 * out of R_k^T gives the restricted method of Cai and Sarkis (1999).
 */
export class Schwarz implements Decomposition {
  readonly #solvers: BlockSolvers;
  readonly #coupling: LocalCoupling | undefined;
  /** The entries of all this rank's subdomains, end to end, and the same as a vector for each. */
  readonly #input: { array: Float64Array; vectors: Vec[] };
  readonly #output: { array: Float64Array; vectors: Vec[] };
  readonly #halos: Record<'reads' | 'writes', Halo>;

  constructor(
    private readonly pc: PC,
    private readonly settings: SchwarzSettings,
  ) {
    const { variant, multiplicative, inner } = settings;
    if (multiplicative && pc.matrix.scalar === 'complex') throw notForComplex(pc, 'multiplicative sweep');
    const width = widthOf(pc.matrix.scalar);
    const subdomains = multiplicative ? withJointInterior(settings.subdomains) : settings.subdomains;
    this.#solvers = new BlockSolvers(pc, subdomains, inner);
    this.#coupling = multiplicative ? new LocalCoupling(pc, subdomains) : undefined;

    const indices = joined(
      Float64Array,
      subdomains.map((subdomain) => subdomain.indices),
    );
    [this.#input, this.#output] = [0, 1].map(() => {
      const array = new Float64Array(width * indices.length);
      return { array, vectors: this.#solvers.vectorsOver(array) };
    });
    const haloFor = (withOverlap: boolean): Halo => {
      if (withOverlap) return new Halo(pc.matrix.rowLayout, indices, width);
      let offset = 0;
      const places = subdomains.map((subdomain) => {
        const first = offset;
        offset += subdomain.indices.length;
        return placesIn(subdomain.indices, subdomain.interior).map((place) => first + place);
      });
      const interiors = joined(
        Float64Array,
        subdomains.map(({ interior }) => interior),
      );
      return new Halo(pc.matrix.rowLayout, interiors, width, {
        places: joined(Float64Array, places),
        length: indices.length,
      });
    };
    const { reads, writes } = VARIANTS[variant];
    const reading = haloFor(reads);
    this.#halos = { reads: reading, writes: writes === reads ? reading : haloFor(writes) };
  }

  setUp(): void {
    this.#coupling?.fill();
    this.#solvers.setUp();
  }

  apply(x: Vec, y: Vec, transpose: boolean): void {
    const [first, last] = transpose ? (['writes', 'reads'] as const) : (['reads', 'writes'] as const);
    if (!VARIANTS[this.settings.variant][first]) this.#input.array.fill(0);
    this.#halos[first].beginForward(x.array, this.#input.array).wait();
    this.#coupling?.beginSweep();
    const count = this.#input.vectors.length;
    for (let turn = 0; turn < count; turn++) {
      const block = transpose && this.#coupling ? count - 1 - turn : turn;
      const [b, correction] = [this.#input.vectors[block], this.#output.vectors[block]];
      this.#coupling?.subtractEarlier(block, b, transpose);
      this.#solvers.solve(block, b, correction, transpose);
      this.#coupling?.record(block, correction, transpose);
    }
    this.#halos[last].beginReverse(this.#output.array, y.fill(0).array, 'add').wait();
  }

  describe(): string[] {
    return [
      `subdomains on rank ${this.pc.comm.rank}: ${this.settings.subdomains.length}, ` +
        `with ${this.#input.array.length / widthOf(this.pc.matrix.scalar)} unknowns there`,
    ];
  }

  dispose(): void {
    this.#solvers.dispose();
    this.#coupling?.dispose();
    this.settings.group?.dispose();
  }
}
