// Has each allocation of an array fail in turn, in an assembly and the solve after it, and then tries again with the same
// matrix and solver. `node refused-allocations.js SIDE STRIDE` prints, as JSON, how many failed and what went wrong afterwards.

const [side, stride] = process.argv.slice(2).map(Number);
const SOLVERS = ['sor', 'ilu', 'icc', 'gamg', 'lu', 'asm', 'mg'];

let countdown = Infinity;
for (const name of ['ArrayBuffer', 'Float64Array', 'Float32Array', 'Int32Array', 'Uint8Array']) {
  const Class = globalThis[name];
  globalThis[name] = Class.prototype.constructor = new Proxy(Class, {
    construct(_, args) {
      if (typeof args[0] === 'number' && args[0] >= side * side && --countdown === 0)
        throw new RangeError('Array buffer allocation failed');
      return new Class(...args);
    },
  });
}

const { initialize } = await import('resolvent');
const context = initialize({ env: {}, options: '-pc_mg_levels 2 -pc_mg_galerkin both -options_left false' });
const dm = context.createDM({ type: 'da', sizes: [side, side] });
const { rowPointers, columns } = dm.getPattern();

function fill(A, diagonal) {
  for (let i = 0; i < A.rowCount; i++)
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++)
      A.setValue(i, columns[k], columns[k] === i ? diagonal + (i % 3) : -1);
  A.assemble();
}

/** Returns x, and whether the allocation with this number was reached. */
function live(type, refused) {
  const [A, b, x] = [dm.createMat(), dm.createGlobalVec().fill(1), dm.createGlobalVec()];
  const ksp = context.createKSP({ operator: A, dm, pc: { type }, maxIt: 2, errorIfNotConverged: false });
  countdown = refused;
  for (const diagonal of [4, 5]) {
    const step = () => (fill(A, diagonal), ksp.solve(b, x));
    try {
      if (step().reason === 'DIVERGED_PC_FAILED') step();
    } catch (error) {
      if (!/memory|allocation failed/.test(error.message)) throw error;
      step();
    }
  }
  const isReached = countdown <= 0;
  countdown = Infinity;
  return { x: x.array, isReached };
}

const found = { refusals: 0, faults: [] };
for (const type of SOLVERS) {
  const wanted = live(type, Infinity).x;
  for (let refused = 1; ; refused += stride, found.refusals++) {
    try {
      const { x, isReached } = live(type, refused);
      if (!isReached) break;
      // After a failure gamg coarsens anew, where it would have kept its interpolation.
      if (!x.every((value, k) => Math.abs(value - wanted[k]) < 1e-4)) throw new Error('x is wrong');
    } catch (error) {
      found.faults.push(`${type}, allocation ${refused}: ${error.stack.split('\n', 3).join('')}`);
      if (countdown > 0) break;
    }
  }
}
console.log(JSON.stringify(found, null, 1));
