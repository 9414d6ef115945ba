"""Writes a benchmark matrix as PETSc binary: problems.py NAME FILE.

All but elasticity, Stokes flow and tetrahedra are a diffusion operator, -div(k grad u), summed over the edges of a grid or a mesh, with u = 0 outside.
The coefficient k varies smoothly by a factor of 7, and at random by a factor of 3 from edge to edge.
"""
import itertools
import sys

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.spatial import Delaunay

random = np.random.default_rng(1)


def operator(points, first, second, weights, spacing, convection):
    """`convection` is the cell Peclet number of an upwinded flow along the first axis."""
    size = len(points)
    middle = (points[first] + points[second]) / 2
    k = weights * np.exp(np.sin(7 * middle.sum(axis=1))) * random.uniform(0.5, 1.5, len(first))
    flow = convection * weights * (points[second, 0] - points[first, 0]) / spacing
    coupling = sparse.coo_matrix(
        (np.r_[k + np.maximum(-flow, 0), k + np.maximum(flow, 0)], (np.r_[first, second], np.r_[second, first])),
        shape=(size, size),
    ).tocsr()
    on_boundary = (np.minimum(points, 1 - points) < spacing).any(axis=1)
    return (sparse.diags(coupling.sum(axis=1).A1 + on_boundary * weights.mean()) - coupling).tocsr()


def cells(side, dimension):
    return np.indices([side] * dimension).reshape(dimension, -1).T


def grid(side, dimension, convection=0.0):
    """The 5- or 7-point stencil."""
    index = np.arange(side**dimension).reshape([side] * dimension)
    first = np.concatenate([np.delete(index, -1, axis).ravel() for axis in range(dimension)])
    second = np.concatenate([np.delete(index, 0, axis).ravel() for axis in range(dimension)])
    return operator((cells(side, dimension) + 0.5) / side, first, second, np.ones(len(first)), 1 / side, convection)


def mesh(side, convection=0.0):
    """The Delaunay tetrahedra of one random point in each cell of a cube, in reverse Cuthill-McKee order."""
    points = (cells(side, 3) + random.uniform(0, 1, (side**3, 3))) / side
    tetrahedra = Delaunay(points).simplices
    # The hull is closed by long flat cells that no mesh generator would keep.
    tetrahedra = tetrahedra[np.ptp(points[tetrahedra], axis=1).max(axis=1) < 4 / side]
    ends = np.sort(np.concatenate([tetrahedra[:, pair] for pair in itertools.combinations(range(4), 2)]), axis=1)
    first, second = np.divmod(np.unique(ends[:, 0].astype(np.int64) * len(points) + ends[:, 1]), len(points))
    lengths = np.linalg.norm(points[first] - points[second], axis=1) * side
    matrix = operator(points, first, second, 1 / lengths, 1 / side, convection)
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    return matrix[order][:, order]


def tetrahedra(side):
    """Only a graph: that of Delaunay tetrahedra and their shared faces, in an order with little locality."""
    neighbours = Delaunay((cells(side, 3) + random.uniform(0, 1, (side**3, 3))) / side).neighbors
    cell, face = np.nonzero(neighbours >= 0)
    return sparse.csr_matrix((np.ones(len(cell)), (cell, neighbours[cell, face])))


def blocks(side):
    """Three unknowns at each point of a grid, all coupled, as in elasticity."""
    matrix = sparse.kron(grid(side, 3), np.ones((3, 3)) + 3 * np.eye(3), format="csr")
    matrix.data *= random.uniform(0.9, 1.1, matrix.nnz)
    return matrix


def elasticity(side):
    """Trilinear cubes with Poisson's ratio 0.3 and a varying modulus, clamped on one face. Gives the nodes too."""
    corners = cells(2, 3)
    sign, products = 2 * corners - 1, 0
    for point in sign / np.sqrt(3):
        factor = (1 + sign * point) / 2
        gradient = sign * factor.prod(axis=1, keepdims=True) / factor
        products = products + np.multiply.outer(gradient, gradient) / 8
    element = 1.5 * products + products.swapaxes(1, 3) + np.einsum("atbt,rs->arbs", products, np.eye(3))
    lowest = cells(side, 3)
    nodes = np.ravel_multi_index((lowest[:, None] + corners).T, [side + 1] * 3).T
    unknowns = (3 * nodes[:, :, None] + np.arange(3)).reshape(-1, 24).astype(np.int32)
    modulus = np.exp(np.sin(7 * lowest.sum(axis=1) / side)) * random.uniform(0.5, 1.5, len(lowest))
    entries = np.outer(modulus, element).ravel(), (np.repeat(unknowns, 24, 1).ravel(), np.tile(unknowns, 24).ravel())
    clamped = (side + 1) ** 2
    return sparse.coo_matrix(entries).tocsr()[3 * clamped :, 3 * clamped :], cells(side + 1, 3)[clamped:] / side


def saddle_point(viscous, gradients, stabilization):
    """Stokes flow in a plane, with the two velocities and the pressure of each node side by side."""
    matrix = sparse.bmat(
        [[viscous, None, gradients[0]], [None, viscous, gradients[1]], [gradients[0].T, gradients[1].T, -stabilization]]
    )
    order = np.arange(matrix.shape[0]).reshape(3, -1).T.ravel()
    return matrix.tocsr()[order][:, order]


def staggered_stokes(side):
    """Each cell has the velocities on its east and north faces. Those two sides are open."""
    difference, one = sparse.diags([-1.0, 1.0], [0, 1], (side, side)), sparse.identity(side)
    gradients = [sparse.kron(difference, one, "csr"), sparse.kron(one, difference, "csr")]
    return saddle_point(grid(side, 2), gradients, sparse.csr_matrix((side**2, side**2)))


def mesh_stokes(side):
    """Linear elements for all three unknowns on Delaunay triangles, stabilised after Brezzi and Pitkaranta."""
    points = cells(side, 2) + random.uniform(0.1, 0.9, (side**2, 2))
    triangles = Delaunay(points).simplices
    sides = points[np.roll(triangles, 1, 1)] - points[np.roll(triangles, 2, 1)]
    areas = np.cross(sides[:, 0], sides[:, 1]) / 2
    # The hull is closed by flat cells.
    kept = areas > 0.05 * (sides**2).sum(axis=2).max(axis=1)
    triangles, sides, areas = triangles[kept], sides[kept], areas[kept, None, None]

    def assemble(elements):
        places = np.repeat(triangles, 3, 1).ravel(), np.tile(triangles, 3).ravel()
        return sparse.csr_matrix((elements.ravel(), places), (side**2, side**2))

    slopes = sides[:, :, ::-1] * [-1, 1] / (2 * areas)
    stiffness = areas * slopes @ slopes.swapaxes(1, 2)
    viscosity = np.exp(np.sin(7 * points[triangles].mean(axis=1).sum(axis=1) / side))[:, None, None]
    walls = sparse.diags(1.0 * (points.min(axis=1) < 1))
    gradients = [assemble(np.repeat(-areas * slopes[:, :, [axis]] / 3, 3, 2)) for axis in range(2)]
    return saddle_point(assemble(viscosity * stiffness) + walls, gradients, assemble(0.1 * stiffness / viscosity))


PROBLEMS = {
    "stencil": lambda: grid(100, 3),
    "stencil-flow": lambda: grid(100, 3, convection=0.5),
    "mesh": lambda: mesh(72),
    "mesh-flow": lambda: mesh(72, convection=0.5),
    "square-500": lambda: grid(500, 2),
    "cube-40": lambda: grid(40, 3),
    "square-100": lambda: grid(100, 2),
    "square-100-flow": lambda: grid(100, 2, convection=0.5),
    "square-10": lambda: grid(10, 2),
    "square-10-flow": lambda: grid(10, 2, convection=0.5),
    "mesh-10": lambda: mesh(10),
    "mesh-10-flow": lambda: mesh(10, convection=0.5),
    "cube-10": lambda: grid(10, 3),
    "cube-10-flow": lambda: grid(10, 3, convection=0.5),
    "tetrahedra": lambda: tetrahedra(53),
    "blocks": lambda: blocks(56),
    "stencil-stokes": lambda: staggered_stokes(400),
    "mesh-stokes": lambda: mesh_stokes(400),
    "elasticity": lambda: elasticity(48),
}

name, path = sys.argv[1:]
made = PROBLEMS[name]()
A, coordinates = made if isinstance(made, tuple) else (made, None)
A.sort_indices()
with open(path, "wb") as file:
    np.r_[1211216, A.shape, A.nnz, np.diff(A.indptr), A.indices].astype(">i4").tofile(file)
    A.data.astype(">f8").tofile(file)
    if coordinates is not None:
        np.array([1211214, coordinates.size], ">i4").tofile(file)
        coordinates.astype(">f8").tofile(file)
