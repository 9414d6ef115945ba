import { ResolventError, type Context, type Mat, type Range } from '@resolvent/core';
import { allocate, discard } from '@resolvent/native';
import { AXIS_NAMES, triple, type Axis, type Triple } from '../grid/axis.js';
import { surplus } from '../grid/levels.js';
import { RULES, type Rule, type Terms } from '../grid/transfer-rules.js';
import type { Grid } from './grid.js';
import { allocateColumns, assertEntryCount } from './pattern.js';

function mismatch(cause: string): never {
  throw new ResolventError('SIZE_MISMATCH', `The second grid is no refinement of the first: ${cause}.`);
}

function factorsBetween(coarse: Grid, fine: Grid): Triple<number> {
  const { centering, dimension } = coarse.plan;
  if (fine.dof !== coarse.dof) mismatch(`it has ${fine.dof} unknowns at a point, not ${coarse.dof}`);
  if (
    fine.plan.dimension !== dimension ||
    fine.plan.centering !== centering ||
    fine.comm.size !== coarse.comm.size
  )
    mismatch('their dimensions, interpolation types or rank counts differ');
  return triple((d) => {
    const [from, to] = [coarse.axes[d], fine.axes[d]];
    const ends = surplus(from, centering);
    const factor = to.size === from.size ? 1 : (to.size - ends) / (from.size - ends);
    if (Number.isInteger(factor) && factor > 0 && surplus(to, centering) === ends) return factor;
    return mismatch(
      `along ${AXIS_NAMES[d]} it has ${to.size} points (${to.boundary}) for ${from.size} (${from.boundary})`,
    );
  });
}

/** The terms of a stretch of points, as CSR. Each names a part of the axis, and the steps from its first point. */
interface FlatTerms {
  readonly starts: Int32Array;
  readonly parts: Int32Array;
  readonly distinctParts: readonly number[];
  readonly steps: Int32Array;
  readonly weights: Float64Array;
}

function flattened(terms: readonly Terms[], axis: Axis): FlatTerms {
  const all = terms.flat();
  const points = all.map(({ index }) => axis.source(index));
  const parts = Int32Array.from(points, (point) => axis.partOf(point));
  const starts = new Int32Array(terms.length + 1);
  terms.forEach(({ length }, i) => (starts[i + 1] = starts[i] + length));
  return {
    starts,
    parts,
    distinctParts: [...new Set(parts)],
    steps: Int32Array.from(points, (point, n) => point - axis.cuts[parts[n]]),
    weights: Float64Array.from(all, ({ weight }) => weight),
  };
}

/** The matrix from `source` to `target` that applies a rule along each axis in turn, to each field. */
function tensorProduct(
  context: Context,
  target: Grid,
  source: Grid,
  rule: Rule,
  factors: Triple<number>,
): Mat {
  const { dof, layout, ownedBox } = target;
  const termsOf = ({ start, end }: Range, factor: number): Terms[] =>
    Array.from({ length: end - start }, (_, n) => rule(start + n, factor));
  const terms = triple((d) => termsOf(ownedBox.ranges[d], factors[d]));
  const count = terms.reduce((product, along) => product * along.flat().length, dof);
  layout.comm.agree(() => assertEntryCount(count));
  const rowPointers = new Int32Array(layout.localSize + 1);
  const [columns, values] = [allocateColumns(count, source.layout.size), allocate(Float64Array, count)];

  const [x] = source.axes;
  const { starts, parts, distinctParts, steps, weights } = flattened(terms[0], x);
  /** Each line of the source that a line of the target draws on has a weight, and a first point on each rank. */
  const addLine = (lines: { weight: number; firsts: Float64Array }[], row: number): void => {
    let next = rowPointers[row];
    for (let i = 0; i < starts.length - 1; i++) {
      for (let field = 0; field < dof; field++) {
        for (let line = 0; line < lines.length; line++) {
          const { weight, firsts } = lines[line];
          for (let n = starts[i]; n < starts[i + 1]; n++, next++) {
            columns[next] = (firsts[parts[n]] + steps[n]) * dof + field;
            values[next] = weight * weights[n];
          }
        }
        rowPointers[++row] = next;
      }
    }
  };
  const known = new Map<number, Float64Array>();
  const firstsOf = (j: number, k: number): Float64Array => {
    const key = j + k * (source.axes[1].size + 1);
    let firsts = known.get(key);
    if (firsts) return firsts;
    known.set(key, (firsts = new Float64Array(x.parts)));
    for (const part of distinctParts) firsts[part] = source.pointNumber(x.cuts[part], j, k);
    return firsts;
  };
  let row = 0;
  for (const alongZ of terms[2]) {
    for (const alongY of terms[1]) {
      const lines = [];
      for (const z of alongZ)
        for (const y of alongY)
          lines.push({ weight: y.weight * z.weight, firsts: firstsOf(y.index, z.index) });
      addLine(lines, row);
      row += ownedBox.dj;
    }
  }
  const product = context.createMat({ rows: layout, columns: source.layout, ignoreOptions: true });
  product.setRows({ rowPointers, columns, values });
  discard(rowPointers, columns, values);
  return product;
}

export function interpolation(context: Context, coarse: Grid, fine: Grid): Mat {
  const rule = RULES.interpolation[coarse.plan.centering];
  return tensorProduct(context, fine, coarse, rule, factorsBetween(coarse, fine));
}

export function injection(context: Context, coarse: Grid, fine: Grid): Mat {
  const rule = RULES.injection[coarse.plan.centering];
  return tensorProduct(context, coarse, fine, rule, factorsBetween(coarse, fine));
}
