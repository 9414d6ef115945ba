import { definePC } from '@resolvent/core';

export const mat = definePC({
  name: 'mat',
  summary: 'The product with the preconditioning matrix, for one that is already near the inverse',
  create: (pc) => ({
    apply: (x, y) => pc.matrix.mult(x, y),
    applyTranspose: (x, y) => pc.matrix.multTranspose(x, y),
  }),
});
