import { derivativeWeights } from './polynomial.js';
import { sum, type Coefficients } from './tableau.js';

/**
 * L-stable, stiffly accurate schemes with inherent Runge-Kutta stability, of order and stage order 1 to 5. They come from
 * the construction of Butcher and Wright (BIT 43, 2003), with the free parameters chosen to keep errors from being
 * magnified. V is strictly lower triangular below its first row, so it is nilpotent however the steps change.
 *
 * The p + 1 nodes are evenly spaced up to 1. A has `lambda` on its diagonal, and B follows its first two rows, which
 * stiff accuracy fixes.
 */
const SCHEMES = [
  {
    lambda: 0.4,
    firstNode: 0.5,
    errorConstant: -0.14,
    A: [[], [0.48]],
    B: [],
  },
  {
    lambda: 0.3,
    firstNode: 0.25,
    errorConstant: -0.04033,
    A: [[], [-0.0999999999999976], [0.0240000000000018, 0.288]],
    B: [[-1.33333333333333, -3.2, 3.33333333333333]],
  },
  {
    lambda: 0.275,
    firstNode: 0.25,
    errorConstant: 0.00774,
    A: [
      [],
      [0.333183949971563],
      [-0.299465171816977, 0.986912295706436],
      [0.669724097768453, 0.497898331810785, -0.245702587730412],
    ],
    B: [
      [0.216115750310027, -5.15617362546505, 1.32544908364337, 2.52997106242249],
      [3.92462732981632, -12.4980719835576, 2.79480368389499, 3.30715171558495],
    ],
  },
  {
    lambda: 0.362,
    firstNode: 0.175,
    errorConstant: -0.00622,
    A: [
      [],
      [-0.89396635815252],
      [1.10534567713397, -0.511516914735679],
      [-1.00103670365789, 0.753904453238548, -0.404006832927495],
      [-0.686611363855399, 2.01885624926633, -0.945721715879691, 0.0366505121705368],
    ],
    B: [
      [-49.5253239748201, 41.2512131113364, 12.3315023007871, -40.1276828543329, 18.5464973608108],
      [-204.451598630251, 199.732905358534, 47.2639277957972, -181.052215866143, 76.9863686011084],
      [-361.572203957197, 416.195800847315, 82.5272786304941, -364.381120158561, 150.36400117404],
    ],
  },
  {
    lambda: 0.26,
    firstNode: 0.15,
    errorConstant: -0.0004945,
    A: [
      [],
      [-0.0875245982684326],
      [-1.76736256164574, 0.352955296603727],
      [-8.21691687289807, 3.15000072434938, -0.458515372273555],
      [-1.08050537943336, -2.25541547451302, 2.08093653038178, -0.536701696935438],
      [8.11625628748307, -7.90548947775088, 5.21580680816033, -1.37022781591277, 0.0224635365390071],
    ],
    B: [
      [
        122.214076806932, -193.916665858881, 128.431495459681, 4.76630512653012, -53.5125293250112,
        23.0594267348076,
      ],
      [
        988.999806692506, -1576.30605282345, 1104.76928662385, -7.89957024638944, -403.571116762425,
        157.367333577115,
      ],
      [
        3440.58248035771, -5676.93259044135, 4135.04240908812, -104.731233270258, -1432.50277757763,
        543.122433188611,
      ],
      [
        5867.1449881638, -10995.0980093751, 8537.04308514839, -348.332617467476, -2850.05560627163,
        1062.86190447869,
      ],
    ],
  },
];

export const HIGHEST_ORDER = SCHEMES.length;

/** A general linear method on the vector z[k] = h^k u^(k). U and V leave out their column for z[0]. */
export interface NordsieckScheme {
  readonly c: Coefficients;
  readonly lambda: number;
  readonly A: readonly Coefficients[];
  readonly U: readonly Coefficients[];
  /** The rows for z[1] to z[p]. The last stage is z[0]. */
  readonly B: readonly Coefficients[];
  readonly V: readonly Coefficients[];
  /** The weights of the rates times h in z[p + 1], and the factor on that in the error of a step. */
  readonly next: Coefficients;
  readonly errorConstant: number;
}

/** x^k / k! */
export const taylor = (x: number, k: number): number =>
  k <= 0 ? Number(k === 0) : (x / k) * taylor(x, k - 1);

/** U and V follow from the conditions of order and stage order p. */
export function nordsieckScheme(p: number): NordsieckScheme {
  const { lambda, firstNode, errorConstant, A, B: lowerB } = SCHEMES[p - 1];
  const c = A.map((_, i) => 1 - ((p - i) / p) * (1 - firstNode));
  const B = [c.map((_, j) => Number(j === p)), ...lowerB];
  const powers = Array.from({ length: p }, (_, k) => k + 1);
  const integral = (row: Coefficients, k: number): number =>
    sum(row.map((weight, j) => weight * taylor(c[j], k - 1)));
  const U = A.map((row, i) => powers.map((k) => taylor(c[i], k) - integral([...row, lambda], k)));
  const V = B.map((row, i) => powers.map((k) => taylor(1, k - i - 1) - integral(row, k)));
  return { c, lambda, A, U, B, V, next: derivativeWeights(c, p), errorConstant };
}
