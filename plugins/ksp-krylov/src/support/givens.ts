/** Givens' plane transformation in its symmetric form, [cos sin; sin -cos]. */
export interface Givens {
  readonly cos: number;
  readonly sin: number;
}

/** The transformation that takes (a, b) to (length, 0). */
export function givens(a: number, b: number): Givens & { readonly length: number } {
  const length = Math.hypot(a, b);
  return { cos: a / length, sin: b / length, length };
}

export function transform({ cos, sin }: Givens, a: number, b: number): [number, number] {
  return [cos * a + sin * b, sin * a - cos * b];
}

/** `transform`, in place, of entries i and i + 1. */
export function transformAt({ cos, sin }: Givens, list: number[], i: number): void {
  const a = list[i];
  list[i] = cos * a + sin * list[i + 1];
  list[i + 1] = sin * a - cos * list[i + 1];
}

/** The QR factorisation of a tridiagonal T with one more row than columns, and with it the least || beta e1 - T y ||. */
export class TridiagonalQR {
  /** The last column of R: two entries above the diagonal, then the diagonal before and after its transformation. */
  epsilon = 0;
  delta = 0;
  gammaBar = 0;
  gamma = 0;
  /** The last entry of the transformed right-hand side that y can match. */
  phi = 0;
  previous: Givens = { cos: -1, sin: 0 };
  latest: Givens = this.previous;
  #size = 0;

  constructor(public residualNorm: number) {}

  /** Adds a column. Returns false if T has become singular, so that the residual can fall no further. */
  append(above: number, diagonal: number, below: number): boolean {
    const [epsilon, deltaBar] = transform(this.previous, 0, above);
    [this.delta, this.gammaBar] = transform(this.latest, deltaBar, diagonal);
    this.#size = Math.max(this.#size, Math.hypot(above, diagonal, below));
    const next = givens(this.gammaBar, below);
    if (!(next.length > 10 * Number.EPSILON * this.#size)) return false;
    [this.previous, this.latest, this.epsilon, this.gamma] = [this.latest, next, epsilon, next.length];
    [this.phi, this.residualNorm] = transform(next, this.residualNorm, 0);
    return true;
  }
}
