import { assertKeys, ResolventError, showValue } from '@resolvent/registry';
import type { Comm, Request } from '../comm/comm.js';
import { Halo, type CombineMode } from '../comm/halo.js';
import { Layout } from '../comm/layout.js';
import { assertReal, checkedScalar, widthOf, type Scalar } from '../complex/scalar.js';
import { Stash } from '../insertion.js';
import { indicesOf, type IndexList } from '../is/is.js';
import { consecutive } from '../lists.js';
import { VecBase } from '../vec/base.js';
import type { Vec } from '../vec/vec.js';

/**
 * Entry `fromIndices[k]` of one vector goes to entry `toIndices[k]` of another. Any rank may list any pair. A list
 * that is left out stands for this rank's own entries, in order.
 */
export interface ScatterSettings {
  readonly from: Vec | Layout;
  readonly fromIndices?: IndexList;
  readonly to: Vec | Layout;
  readonly toIndices?: IndexList;
  /** By default that of whichever end is a vector, or else real. */
  readonly scalar?: Scalar;
}

/** One end of a scatter. */
interface End {
  readonly layout: Layout;
  readonly indices: Float64Array;
}

function layoutOf(shape: Vec | Layout, what: string): Layout {
  if (shape instanceof Layout) return shape;
  if (shape instanceof VecBase) return shape.layout;
  throw new ResolventError(
    'INVALID_ARGUMENT',
    `"${what}" must be a Vec or a Layout, not ${showValue(shape)}.`,
  );
}

function endOf(layout: Layout, list: IndexList | undefined, what: string): End {
  if (list === undefined)
    return { layout, indices: consecutive(Float64Array, layout.localSize, layout.start) };
  const indices = indicesOf(list, what);
  const name = `${what}: index`;
  for (let k = 0; k < indices.length; k++) layout.assertContains(indices[k], name);
  return { layout, indices };
}

/** Collective. Hands each pair to the owner of its entry of `near`, which then keeps it as a ghost of `far`. */
function haloBetween(far: End, near: End, width: number): Halo {
  const { layout } = near;
  const { start, end, localSize: length } = layout;
  if (!layout.comm.any(near.indices.some((index) => index < start || index >= end)))
    return new Halo(far.layout, far.indices, width, {
      places: near.indices.map((index) => index - start),
      length,
    });
  const indices: number[] = [];
  const places: number[] = [];
  const keep = (nearIndex: number, farIndex: number): void => {
    places.push(nearIndex - start);
    indices.push(farIndex);
  };
  const stash = new Stash();
  near.indices.forEach((index, k) => {
    if (layout.owns(index)) keep(index, far.indices[k]);
    else stash.add(layout.ownerOf(index), index, far.indices[k], 0);
  });
  stash.deliver(layout.comm, keep);
  return new Halo(far.layout, indices, width, { places, length });
}

/**
 * A plan for moving entries between two vectors, which serves all vectors with their layouts. Either may be
 * sequential, or on any part of the other's ranks. Everything here is collective over the ranks of both.
 */
export class Scatter {
  readonly from: Layout;
  readonly to: Layout;
  readonly scalar: Scalar;
  readonly #halo: Halo;
  /** Whether `from` is the halo's owned side, which must be the one with all the ranks. */
  readonly #fromOwns: boolean;

  constructor(settings: ScatterSettings) {
    assertKeys(settings, ['from', 'fromIndices', 'to', 'toIndices', 'scalar'], 'A Scatter');
    this.from = layoutOf(settings.from, 'from');
    this.to = layoutOf(settings.to, 'to');
    const vec = [settings.from, settings.to].find((end) => end instanceof VecBase);
    this.scalar = checkedScalar(settings.scalar ?? vec?.scalar);
    this.#fromOwns = this.from.comm.size >= this.to.comm.size;
    const comm: Comm = (this.#fromOwns ? this.from : this.to).comm;
    const [from, to] = comm.agree(() => {
      const ends = [
        endOf(this.from, settings.fromIndices, 'fromIndices'),
        endOf(this.to, settings.toIndices, 'toIndices'),
      ];
      const [sent, placed] = ends.map(({ indices }) => indices.length);
      if (sent === placed) return ends;
      throw new ResolventError(
        'SIZE_MISMATCH',
        `A scatter needs as many sources as targets, but rank ${comm.rank} lists ${sent} and ${placed}.`,
      );
    });
    const width = widthOf(this.scalar);
    this.#halo = this.#fromOwns ? haloBetween(from, to, width) : haloBetween(to, from, width);
  }

  /** From a vector like `x` to a whole copy on every rank: `createVec({ size: scatter.to })`. */
  static toAll(x: Vec): Scatter {
    return Scatter.#toCopies(x, () => true);
  }

  /** From a vector like `x` to a whole copy on rank 0. On the other ranks `scatter.to` is empty. */
  static toZero(x: Vec): Scatter {
    return Scatter.#toCopies(x, (rank) => rank === 0);
  }

  /** If several entries are inserted at one place, any of them may end up there. */
  forward(from: Vec, to: Vec, mode?: CombineMode): void {
    this.beginForward(from, to, mode).wait();
  }

  /** Moves the entries the other way: it reads `to`, and changes `from`. */
  reverse(to: Vec, from: Vec, mode?: CombineMode): void {
    this.beginReverse(to, from, mode).wait();
  }

  /** The source may change once this returns, and may be the target, which is written by `wait`. */
  beginForward(from: Vec, to: Vec, mode: CombineMode = 'insert'): Request {
    return this.#begin(from, this.from, to, this.to, this.#fromOwns, mode);
  }

  beginReverse(to: Vec, from: Vec, mode: CombineMode = 'insert'): Request {
    return this.#begin(to, this.to, from, this.from, !this.#fromOwns, mode);
  }

  static #toCopies(x: Vec, keepsCopy: (rank: number) => boolean): Scatter {
    layoutOf(x, 'x');
    const to = Layout.create(x.context.self, keepsCopy(x.comm.rank) ? x.size : 0);
    return new Scatter({ from: x, fromIndices: consecutive(Float64Array, to.size), to });
  }

  #begin(x: Vec, xLayout: Layout, y: Vec, yLayout: Layout, xOwns: boolean, mode: CombineMode): Request {
    const source = VecBase.arrayOf(x, xLayout, 'The source of the scatter', this.scalar);
    const target = VecBase.arrayOf(y, yLayout, 'The target of the scatter', this.scalar);
    if (mode === 'max' || mode === 'min') assertReal(y, `scatter with the mode ${mode}`);
    const { log } = x.context;
    const request = log.time('VecScatterBegin', () =>
      xOwns ? this.#halo.beginForward(source, target, mode) : this.#halo.beginReverse(source, target, mode),
    );
    return { test: request.test, wait: () => log.time('VecScatterEnd', request.wait) };
  }
}
