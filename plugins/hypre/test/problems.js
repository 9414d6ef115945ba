/** Convection and diffusion on an m x m grid, by upwinding. It is symmetric with no wind. */
export function convection(context, m, wind = 0, settings = {}) {
  const A = context.createMat({ rows: m * m, ...settings });
  for (let row = A.ownership.start; row < A.ownership.end; row++) {
    const [i, j] = [row % m, Math.floor(row / m)];
    A.setValue(row, row, 4 + 1.5 * wind);
    if (i > 0) A.setValue(row, row - 1, -1 - wind);
    if (j > 0) A.setValue(row, row - m, -1 - wind / 2);
    if (i < m - 1) A.setValue(row, row + 1, -1);
    if (j < m - 1) A.setValue(row, row + m, -1);
  }
  return A.assemble();
}

/** A plane truss of `length` x `height` braced squares, held at its left end, with its rigid motions. */
export function truss(context, length, height) {
  const nodes = (length + 1) * (height + 1);
  const A = context.createMat({ rows: 2 * nodes, blockSize: 2 });
  const coordinates = A.createVec();
  const placeOf = (node) => [Math.floor(node / (height + 1)), node % (height + 1)];
  for (let row = A.ownership.start; row < A.ownership.end; row++) {
    const [node, axis] = [row >> 1, row % 2];
    const [x, y] = placeOf(node);
    coordinates.array[row - A.ownership.start] = [x, y][axis];
    if (x === 0) A.setValue(row, row, 10, 'add');
    for (const bar of [-1, 0, 1].flatMap((dx) => [-1, 0, 1].map((dy) => [dx, dy]))) {
      const [dx, dy] = bar;
      if ((!dx && !dy) || x + dx < 0 || x + dx > length || y + dy < 0 || y + dy > height) continue;
      for (const other of [0, 1]) {
        const stiffness = (bar[axis] * bar[other]) / Math.hypot(dx, dy) ** 3;
        A.setValue(row, 2 * node + other, stiffness, 'add');
        A.setValue(row, 2 * (node + dx * (height + 1) + dy) + other, -stiffness, 'add');
      }
    }
  }
  return A.assemble().setNearNullSpace(context.createNullSpace({ coordinates }));
}

/** All the lists that take one item from each of the lists given. */
const combinations = (lists) =>
  lists.reduce((heads, list) => heads.flatMap((head) => list.map((item) => [...head, item])), [[]]);

/**
 * The finite elements of lowest order on n^dimension cubes: on vertices (degree 0), edges (1, Nedelec), faces (2,
 * Raviart-Thomas) and cells. A piece of the mesh is the coordinates of its centre in half steps, which are odd along
 * the axes that it spans. Its unknown is an integral over it. With `lastRankEmpty`, the last of several has none.
 */
export function deRham(context, n, { dimension = 3, lastRankEmpty = false } = {}) {
  const h = 1 / n;
  const line = Array.from({ length: 2 * n + 1 }, (_, k) => k);
  const axesOf = (piece) => [...piece.keys()].filter((axis) => piece[axis] % 2 === 1);
  const keyOf = (piece) => piece.reduce((key, k) => key * (2 * n + 1) + k);
  const pieces = [[], [], [], []];
  const numbers = [];
  for (const piece of combinations(Array(dimension).fill(line)))
    numbers[keyOf(piece)] = pieces[axesOf(piece).length].push(piece) - 1;

  const { rank, size } = context.comm;
  const holders = lastRankEmpty ? Math.max(size - 1, 1) : size;
  const startOf = (degree, r) => Math.floor((pieces[degree].length * Math.min(r, holders)) / holders);
  const owned = (degree) => pieces[degree].slice(startOf(degree, rank), startOf(degree, rank + 1));
  const layout = (degree, each = 1) => ({ local: each * owned(degree).length });

  function matrix(rowDegree, columnDegree, entriesOf, each = 1) {
    const A = context.createMat({ rows: layout(rowDegree), columns: layout(columnDegree, each) });
    for (const piece of owned(rowDegree))
      for (const [other, value, component = 0] of entriesOf(piece))
        A.setValue(numbers[keyOf(piece)], each * numbers[keyOf(other)] + component, value);
    return A.assemble();
  }

  /** The gradient, the curl or the divergence. */
  const derivative = (degree) =>
    matrix(degree + 1, degree, (piece) =>
      axesOf(piece).flatMap((axis, k) =>
        [-1, 1].map((side) => [piece.with(axis, piece[axis] + side), side * (-1) ** k]),
      ),
    );

  /** A product over the axes, of one-dimensional rules that each list [coordinate, factor]. */
  const product = (piece, rule) =>
    combinations(piece.map(rule)).map((parts) => [
      parts.map(([k]) => k),
      parts.reduce((value, [, factor]) => value * factor, 1),
    ]);

  const hat = (k) => [
    [k - 2, h / 6],
    [k, k % (2 * n) ? (2 * h) / 3 : h / 3],
    [k + 2, h / 6],
  ];
  const massRule = (k) => (k % 2 ? [[k, 1 / h]] : hat(k).filter(([j]) => j >= 0 && j <= 2 * n));
  const mass = (degree) => matrix(degree, degree, (piece) => product(piece, massRule));

  /** The integral over a piece of a vector field at the vertices: of this component, or of all. */
  const interpolation = (degree, only) =>
    matrix(
      degree,
      0,
      (piece) => {
        const axis = degree === 1 ? axesOf(piece)[0] : piece.findIndex((k) => k % 2 === 0);
        const sign = degree === 2 && axis === 1 ? -1 : 1;
        if ((only ?? axis) !== axis) return [];
        const corners = product(piece, (k) =>
          k % 2
            ? [
                [k - 1, h / 2],
                [k + 1, h / 2],
              ]
            : [[k, 1]],
        );
        return corners.map(([corner, weight]) => [corner, sign * weight, only === undefined ? axis : 0]);
      },
      only === undefined ? dimension : 1,
    );

  /** `valuesOf` gets the centre of each piece, and the axes that it spans. */
  function vector(degree, valuesOf, each = 1) {
    const v = context.createVec({ size: layout(degree, each) });
    v.array.set(
      owned(degree).flatMap((piece) =>
        valuesOf(
          piece.map((k) => (k * h) / 2),
          axesOf(piece),
        ),
      ),
    );
    return v;
  }

  return {
    h,
    derivative,
    mass,
    interpolation,
    vector,
    coordinates: vector(0, (place) => place, dimension),
    /** Of (du, dv) + beta (u, v). */
    system: (degree, beta = 1) =>
      mass(degree + 1)
        .ptap(derivative(degree))
        .axpy(beta, mass(degree)),
    boundary: (degree) =>
      owned(degree).flatMap((piece) => (piece.some((k) => k % (2 * n) === 0) ? [numbers[keyOf(piece)]] : [])),
  };
}
