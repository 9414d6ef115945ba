import { Halo, type Mat, type Vec } from '@resolvent/core';
import { PackedMatrix, splitRows } from '@resolvent/native';

type MultAdd = (alpha: number, x: Vec, b: Vec, y: Vec) => void;

/** For a type that does not keep these entries apart: the product with a copy of them. */
function multAddOfCopy(matrix: Mat): MultAdd {
  const { columnLayout, context } = matrix;
  const { others, ghosts } = splitRows(matrix.getRows(), columnLayout.start, columnLayout.end);
  const [block, halo] = [new PackedMatrix(context.execution, others), new Halo(columnLayout, ghosts)];
  const ghostValues = new Float64Array(ghosts.length);
  return (alpha, x, b, y) => {
    halo.beginForward(x.array, ghostValues).wait();
    block.multAdd(alpha, ghostValues, b.array, y.array);
    context.log.addFlops(2 * block.entryCount, block.bytes + 2 * b.array.byteLength);
  };
}

/** O: the entries of a matrix that join this rank's rows to other ranks' columns. Its operations are collective. */
export class Coupling {
  readonly #multAdd: MultAdd;
  readonly #sum: Vec;

  constructor(matrix: Mat) {
    this.#multAdd = matrix.has('multAddOffDiagonal')
      ? matrix.multAddOffDiagonal.bind(matrix)
      : multAddOfCopy(matrix);
    this.#sum = matrix.createVec();
  }

  /** b + alpha O x, in an array that the next call overwrites. */
  addTo(b: Vec, alpha: number, x: Vec): Float64Array {
    this.#multAdd(alpha, x, b, this.#sum);
    return this.#sum.array;
  }
}
