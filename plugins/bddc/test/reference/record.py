"""Records PETSc's iteration counts on the problems of ../problems.js, in petsc.json beside this file.

    PETSC_DIR=/usr/lib/petsc mpiexec -n 8 /usr/bin/python3 -B record.py
"""
import itertools
import json
import pathlib

import numpy as np
import petsc4py

petsc4py.init([])
from mpi4py import MPI
from petsc4py import PETSc

BDDC = "-ksp_type cg -pc_type bddc -ksp_rtol 1e-8"
FETIDP = "-ksp_type fetidp -fetidp_ksp_type cg -ksp_rtol 1e-8"
GRIDS = ([2, 2], 8), ([4, 2], 8), ([2, 2, 1], 3), ([2, 2, 2], 3)


def cases():
    for physics, (parts, cells) in itertools.product(("poisson", "elasticity"), GRIDS):
        problem = dict(physics=physics, parts=parts, cells=cells)
        is_small, is_elastic = np.prod(parts) == 4, physics == "elasticity"
        # PETSc fails on a subdomain that its vertices alone leave free to move.
        if is_elastic or parts == [2, 2, 1]:
            if parts != [4, 2]:
                yield dict(problem, corners=True), BDDC
            problem["clamped"] = True
        jumps = dict(problem, jump=1e4)
        yield problem, BDDC
        yield problem, FETIDP
        if is_small or not is_elastic:
            yield jumps, BDDC + " -pc_is_use_stiffness_scaling"
        if is_small or is_elastic:
            yield jumps, BDDC + " -pc_bddc_use_deluxe_scaling"
        if parts == [2, 2, 1]:
            yield problem, BDDC + " -pc_bddc_use_faces"
            yield problem, FETIDP + " -ksp_fetidp_fullyredundant"
        if parts == [2, 2] and not is_elastic:
            yield problem, BDDC + " -pc_bddc_use_edges 0"
            yield problem, FETIDP + " -fetidp_pc_lumped"
            yield problem, "-ksp_type fetidp -ksp_rtol 1e-8"
        if parts == [4, 2] and not is_elastic:
            yield problem, BDDC + " -pc_bddc_levels 1 -pc_bddc_coarsening_ratio 2"


def lattice(sizes):
    """The points of a box, with the first axis fastest."""
    return np.array([point[::-1] for point in itertools.product(*map(range, sizes[::-1]))])


def element_matrix(physics, d):
    corners = lattice([2] * d)
    lam, mu = 0.3 / (1.3 * 0.4), 1 / 2.6
    total = 0
    for point in corners:
        hats = (1 + np.where(corners == point, 1, -1) / np.sqrt(3)) / 2
        g = (2 * corners - 1) * hats.prod(axis=1, keepdims=True) / hats
        if physics == "poisson":
            total = total + g @ g.T
            continue
        terms = lam * np.einsum("ar,bs->arbs", g, g) + mu * np.einsum("as,br->arbs", g, g)
        total = total + (terms + mu * np.einsum("ab,rs->arbs", g @ g.T, np.eye(d))).reshape(d * 2**d, -1)
    return total / 2**d


def system(comm, physics, parts, cells, jump=1, clamped=False, corners=False):
    d = len(parts)
    dof = 1 if physics == "poisson" else d
    # The nodes at x = 0, or if it is clamped on the whole boundary, have no number.
    first = np.array([int(clamped or axis == 0) for axis in range(d)])
    sizes = np.array(parts) * cells + 1 - first - clamped
    strides = np.cumprod([1, *sizes[:-1]])
    is_free = lambda points: ((points >= first) & (points < first + sizes)).all(axis=1)
    number = lambda points: np.where(is_free(points), (points - first) @ strides, -1)
    part = lattice(parts)[comm.rank]
    nodes = number(part * cells + lattice([cells + 1] * d))
    nodes = nodes[nodes >= 0]

    size = dof * int(np.prod(sizes))
    A = PETSc.Mat().create(comm)
    A.setSizes([size, size], bsize=dof)
    A.setType("is")
    mapping = PETSc.LGMap().create(nodes.astype(PETSc.IntType), bsize=dof, comm=comm)
    A.setLGMap(mapping, mapping)
    A.setUp()
    A.getISLocalMat().setPreallocationNNZ(dof * min(3**d, len(nodes)))
    element = element_matrix(physics, d) * (jump if part.sum() % 2 else 1)
    for cell in lattice([cells] * d):
        own = number(part * cells + cell + lattice([2] * d))
        local = np.where(own >= 0, np.searchsorted(nodes, own), -1).astype(PETSc.IntType)
        A.setValuesBlockedLocal(local, local, element, addv=True)
    A.assemble()
    A.setOption(PETSc.Mat.Option.SPD, True)

    b = A.createVecLeft()
    rows = np.arange(*b.getOwnershipRange(), dtype=float)
    b.array[:] = np.sin(rows**2)
    if dof > 1:
        coordinates = b.duplicate()
        coordinates.array[:] = (lattice(sizes) + first).ravel()[rows.astype(int)]
        A.setNearNullSpace(PETSc.NullSpace().createRigidBody(coordinates))
    ends = number((part + lattice([2] * d)) * cells)
    vertices = (dof * ends[ends >= 0, None] + np.arange(dof)).ravel()
    return A, b, PETSc.IS().createGeneral(vertices.astype(PETSc.IntType), comm) if corners else None


def run(comm, problem, options):
    A, b, vertices = system(comm, **problem)
    database = PETSc.Options()
    for name in database.getAll():
        database.delValue(name)
    database.insertString(options)
    ksp = PETSc.KSP().create(comm)
    ksp.setOperators(A)
    ksp.setFromOptions()
    if vertices:
        ksp.getPC().setBDDCPrimalVerticesIS(vertices)
    x = b.duplicate()
    ksp.solve(b, x)
    assert ksp.getConvergedReason() > 0, (problem, options)
    record = dict(problem=problem, options=options, iterations=ksp.getIterationNumber())
    record["solutionNorm"] = float(f"{x.norm():.8g}")
    ksp.destroy()
    A.destroy()
    return record


world = MPI.COMM_WORLD
groups = {8: world, 4: world.Split(world.rank // 4)}
records = [run(groups[int(np.prod(problem["parts"]))], problem, options) for problem, options in cases()]
if world.rank == 0:
    version = ".".join(map(str, PETSc.Sys.getVersion()))
    pathlib.Path(__file__).with_name("petsc.json").write_text(json.dumps(dict(petsc=version, cases=records)))
