// A plugin is a plain value, so this one needs no import and no build. To try it:
//
//   resolvent example poisson2d -plugin ./examples/plugin -ksp_type steepest -pc_type neumann -ksp_monitor

/** Preconditioned steepest descent, for a symmetric positive definite A. */
const steepest = {
  kind: 'ksp',
  name: 'steepest',
  summary: 'Steepest descent with an exact line search',
  norms: { left: ['unpreconditioned'] },
  create: () => ({
    solve(run) {
      const { A, B, x } = run;
      const [r, z, q] = run.vectors(3);
      let reason = run.start(run.residual(r).norm());
      while (!reason) {
        B.apply(r, z);
        const curvature = A.multDot(z, q);
        if (!(curvature > 0)) return run.breakDown('DIVERGED_INDEFINITE_MAT', curvature);
        const alpha = r.dot(z) / curvature;
        x.axpy(alpha, z);
        reason = run.step(r.axpyNorm(-alpha, q));
      }
      return reason;
    },
  }),
};

/** B = (I + N + ... + N^degree) D^-1, where D is the diagonal of A and N = I - D^-1 A. */
const neumann = {
  kind: 'pc',
  name: 'neumann',
  summary: 'A truncated Neumann series for the inverse',
  options: {
    degree: { type: 'integer', default: 2, min: 0, help: 'The highest power in the series' },
  },
  create(pc, { degree }) {
    const inverseDiagonal = pc.matrix.createVec();
    const r = inverseDiagonal.duplicate();
    return {
      setUp() {
        const { array } = pc.matrix.getDiagonal(inverseDiagonal);
        if (array.includes(0)) {
          throw Object.assign(new Error('neumann needs a diagonal with no zero.'), { code: 'PC_FAILED' });
        }
        array.forEach((entry, i) => (array[i] = 1 / entry));
      },
      apply(x, y) {
        y.pointwiseMult(inverseDiagonal, x);
        for (let power = 1; power <= degree; power++) {
          pc.matrix.residual(x, y, r);
          y.axpy(1, r.pointwiseMult(inverseDiagonal, r));
        }
      },
    };
  },
};

export default { name: 'resolvent-plugin-example', apiVersion: 1, types: [steepest, neumann] };
