// One sound type of each kind, as a function of the single fault that it is to have.
import { GhostExchange, Halo, Layout, LocalToGlobalMap, ResolventError } from '@resolvent/core';

const range = (count, first = 0) => Array.from({ length: count }, (_, k) => first + k);

/** Richardson's iteration. */
const ksp = (fault) => ({
  norms: { left: ['unpreconditioned'], ...(fault === 'false_norms' && { right: ['preconditioned'] }) },
  create(solver) {
    const first = solver.operator;
    return {
      solve(run) {
        const { B, b, x } = run;
        const A = { keeps_matrix: first, ignores_transpose: solver.operator }[fault] ?? run.A;
        const [r, z] = run.vectors(2);
        if (fault === 'drops_guess') x.fill(0);
        if (fault === 'reads_work') x.axpy(0, z);
        A.residual(b, x, r);
        const length = fault === 'divides_by_zero' ? r.norm() : 1;
        let reason = run.start((r.norm() / length) * length);
        while (!reason) {
          B.apply(r, z);
          A.residual(b, x.axpy(1, z), r);
          reason = run.step(r.norm() * (fault === 'understates' ? 1e-5 : 1));
          if (fault === 'ignores_limit' && reason === 'DIVERGED_ITS') reason = undefined;
        }
        if (fault === 'overwrites_b') b.copyFrom(r);
        return run.side === 'right' ? 'DIVERGED_NULL' : reason;
      },
    };
  },
});

let sharedWeights;

/** B = omega (2 I - W A) W, where W is the inverse of the diagonal. */
const pc = (fault) => ({
  options: {
    omega: { type: 'real', default: 1, above: 0, help: fault === 'no_help' ? '' : 'A factor' },
    repeats: { type: 'integer', default: 1, min: fault === 'loose_bound' ? 0 : 1, help: 'The work vectors' },
  },
  create(owner, settings) {
    const omega =
      { unread_option: () => 1, idle_option: () => settings.omega ** 0 }[fault]?.() ?? settings.omega;
    const [r] = owner.matrix.createVec().duplicates(settings.repeats);
    const own = (sharedWeights = owner.matrix.createVec());
    const weights = () => (fault === 'shared_state' ? sharedWeights : own);
    const { matrix } = owner;
    let isSetUp = false;
    if (fault === 'leaves_listener') process.on('SIGUSR2', () => own);
    function apply(x, y, mult = 'mult') {
      if (fault === 'reads_y') r.scale(0, y);
      else r.fill(0);
      owner.matrix[mult](y.pointwiseMult(weights(), x).axpy(1, r), r);
      y.axpby(-omega, r.pointwiseMult(weights(), r), 2 * omega);
      if (fault === 'changes_x') x.scale(2);
      if (fault === 'nonlinear') y.abs();
      if (fault === 'world_comm') owner.context.comm.sum(1);
      if (fault === 'reads_entry_0') x.array[0].toFixed();
      if (fault === 'skips_collective' && x.localSize > 0) owner.comm.sum(1);
    }
    return {
      setUp() {
        if (fault === 'sets_up_once' && isSetUp) return;
        if (fault === 'chatty') console.log('setting up');
        if (fault === 'piles_up') owner.createKSP({ prefix: 'sub_' });
        if (fault === 'no_prefix') owner.context.createKSP({ operator: owner.matrix }).solve(r.fill(1), own);
        const { array } = owner.matrix.getDiagonal(weights());
        if (array.includes(0) && fault !== 'silent_pivot')
          throw fault === 'plain_error' ? new Error('A zero.') : new ResolventError('PC_FAILED', 'A zero.');
        array.forEach((entry, i) => (array[i] = 1 / entry));
        isSetUp = true;
      },
      apply,
      applyTranspose: (x, y) => apply(x, y, fault === 'false_transpose' ? 'mult' : 'multTranspose'),
      ...(fault === 'false_diagonal' && { diagonal: own }),
      dispose() {
        if (fault === 'frees_matrix') matrix.dispose();
        if (fault === 'dispose_waits') own.norm();
      },
    };
  },
});

/** x -= F(x) */
const snes = (fault) => ({
  bounded: fault === 'false_bounds',
  create(solver) {
    let known;
    return {
      solve(run) {
        const { current } = run;
        if (fault === 'keeps_root' && known) current.assume(known).x.copyFrom(known.fill(0));
        const step = () => {
          const f = run.vector().copyFrom(current.f);
          if (fault === 'ignores_rhs') solver.system.residual(current.x, f);
          if (fault === 'divides_by_zero') f.scale(f.norm() / f.norm());
          current.x.axpy(-1, f);
          if (fault !== 'never_moved') current.moved();
        };
        try {
          return run.iterate(step);
        } catch (error) {
          if (fault === 'hides_failure') return 'CONVERGED_ITS';
          throw error;
        } finally {
          known = current.x.duplicate();
        }
      },
    };
  },
});

/** The two-step method of Adams and Bashforth, on even steps. */
const ts = (fault) => ({
  create(run) {
    const [rate, before] = run.vectors(2);
    const hasPast = new Float64Array(1);
    const remember = () => (before.copyFrom(rate), (hasPast[0] = 1));
    return {
      order: 2,
      memory: fault === 'hidden_memory' ? undefined : { numbers: hasPast, vectors: [before] },
      step() {
        const { t, h, start, end } = run;
        run[fault === 'ignores_f' ? 'rhs' : 'rate'](fault === 'wrong_time' ? t + h / 2 : t, start, rate);
        run.combine(end, start, h, hasPast[0] ? [1.5, -0.5] : [1], [rate, before]);
        if (fault === 'eager_memory') remember();
        if (fault === 'spoils_start' && Number.isNaN(end.norm())) start.copyFrom(end);
      },
      accept: remember,
      restart: () => fault === 'no_restart' || hasPast.fill(0),
      ...(fault === 'false_interpolant' && { interpolate: (_x, into) => into.copyFrom(run.end) }),
      ...(fault === 'false_estimate' && { embedded: (into) => void into.waxpy(-1, run.start, run.end) }),
      ...(fault === 'false_adjoint' && { reverse() {} }),
    };
  },
});

/** Points in a row, each of which sees the next. */
function row(dm, size, fault) {
  const layout = Layout.create(dm.comm, fault === 'size_per_rank' ? { local: size } : size);
  const { start, end, localSize } = layout;
  const next = end < layout.size ? end : 0;
  const exchange = new GhostExchange(layout, 1, localSize + 1);
  exchange.addOwned(0, localSize);
  exchange.addGhost(localSize, fault === 'wrong_ghost' ? (next + 1) % size : next);
  const owned = range(localSize, start);
  const columnsOf = (i) => [i, Math.min(i + 1, layout.size - 1)];
  return {
    layout,
    ghostedSize: localSize + 1,
    localToGlobalMap: () => new LocalToGlobalMap([...owned, next]),
    beginGlobalToLocal: (...args) => exchange.beginGlobalToLocal(...args),
    beginLocalToGlobal: (local, global, mode) =>
      exchange.beginLocalToGlobal(local, global, fault === 'never_adds' ? 'insert' : mode),
    pattern: () => ({
      rowPointers: range(localSize + 1).map((k) => 2 * k),
      columns: owned.flatMap(columnsOf),
    }),
    coloring: () => ({
      count: 2,
      colors: Int32Array.from(owned, (i) => (fault === 'few_colours' ? 0 : i % 2)),
    }),
    refine: () => dm.derive((fine) => row(fine, 2 * size, fault)),
    interpolation(fine) {
      const P = dm.context.createMat({ rows: fine.layout, columns: layout });
      for (const i of range(fine.layout.localSize, fine.layout.start))
        P.setValue(i, i >> 1, fault === 'lossy_interpolation' ? 0.5 : 1);
      return P.assemble();
    },
    fields: () => [
      {
        name: 'u',
        indices: dm.context.createIS({ comm: dm.comm, indices: owned.slice(+(fault === 'lost_unknown')) }),
      },
    ],
    ...(fault === 'false_order' && { naturalIndices: () => new Float64Array(localSize) }),
  };
}

const dm = (fault) => ({
  options: { size: { type: 'integer', default: 4, min: 1, help: 'The points' } },
  create: (made, { size }) => row(made, size, fault),
});

/** Whole rows in one array. */
const mat = (fault) => ({
  create({ rowLayout: { localSize }, columnLayout }) {
    const { size } = columnLayout;
    const [values, whole] = [new Float64Array(localSize * size), new Float64Array(size)];
    const halo = new Halo(columnLayout, range(size));
    const setValue = (i, j, value, mode) =>
      (values[i * size + j] = value + (mode === 'add' && fault !== 'never_adds' ? values[i * size + j] : 0));
    function mult(x, y) {
      if (fault === 'no_halo') whole.set(x.array, columnLayout.start);
      else halo.beginForward(x.array, whole).wait();
      for (const i of range(localSize))
        y.array[i] = whole.reduce(
          (sum, value, j) => sum + values[i * size + j] * value,
          fault === 'reads_y' ? y.array[i] : 0,
        );
    }
    function setRows({ rowPointers, columns, values: given }) {
      values.fill(0);
      for (const i of range(localSize))
        for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) setValue(i, columns[k], given[k], 'add');
      return false;
    }
    const getRows = () => ({
      rowPointers: Int32Array.from(range(localSize + 1), (i) => i * size),
      columns: values.map((_, k) => (fault === 'unsorted_rows' ? size - 1 - (k % size) : k % size)),
      values: fault === 'lends_storage' ? values : values.slice(),
    });
    return {
      mult,
      assembly: { setValue, assemble: () => false, setRows },
      ...(fault !== 'no_halo' && { getRows }),
      scale: (alpha) =>
        values.forEach(
          (value, k) => (values[k] = (fault === 'wrong_scale' ? Math.abs(alpha) : alpha) * value),
        ),
      ...(fault === 'false_transpose' && { multTranspose: mult }),
    };
  },
});

export const typeWith = (kind, fault) => ({
  kind,
  name: fault,
  summary: 'For testing the kit',
  ...{ ksp, pc, snes, ts, dm, mat }[kind](fault),
});
