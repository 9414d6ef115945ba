import {
  declareOptions,
  objectOption,
  type IndexList,
  type KSPSettings,
  type RowPattern,
  type Settings,
} from '@resolvent/core';
import { remarkOn } from '../support/refusals.js';

export const bddcOptions = declareOptions({
  useVertices: { type: 'boolean', default: true, help: 'Keep the values at vertices continuous' },
  useEdges: { type: 'boolean', default: true, help: 'Keep the averages over edges continuous' },
  useFaces: { type: 'boolean', default: false, help: 'Keep the averages over faces continuous' },
  useNnsp: {
    type: 'boolean',
    default: true,
    help: "Take the constraints of edges and faces from the matrix's near null space, if it has one",
  },
  vertexSize: {
    type: 'integer',
    default: 1,
    min: 0,
    help: 'A piece of the interface with no more unknowns than this is made of vertices',
  },
  monolithic: { type: 'boolean', default: false, help: 'Treat all unknowns as one field' },
  useLocalMatGraph: {
    type: 'boolean',
    default: true,
    help: "Cut the interface into the pieces that the subdomains' matrices connect",
  },

  primalVertices: objectOption<IndexList>('Global indices, from any rank, of unknowns to keep continuous'),
  dirichletBoundaries: objectOption<IndexList>('Likewise, of unknowns whose values are prescribed'),
  neumannBoundaries: objectOption<IndexList>(
    'Likewise, of those on a free boundary, where faces end in edges',
  ),
  fields: objectOption<readonly IndexList[]>(
    "Likewise, of each field; by default the DM's fields, or the components of a block",
  ),
  adjacency: objectOption<RowPattern>(
    "A graph on this rank's subdomain, in its numbering, to use in place of its matrix's",
  ),

  useStiffnessScaling: {
    type: 'boolean',
    default: false,
    flag: 'pc_is_use_stiffness_scaling',
    help: "Weigh the subdomains' values by their diagonal entries, not equally",
  },
  useDeluxeScaling: { type: 'boolean', default: false, help: 'Weigh them by their Schur complements' },
  schurLayers: {
    type: 'integer',
    default: -1,
    min: -1,
    help: 'The layers of the interior that those complements take in; with -1, all',
  },
  adaptiveThreshold: {
    type: 'real',
    default: 0,
    min: 0,
    help: 'Add a constraint for each local eigenvalue above this, and scale by deluxe; with 0, add none',
  },
  adaptiveNmin: { type: 'integer', default: 0, min: 0, help: 'The fewest to add to an edge or a face' },
  adaptiveNmax: { type: 'integer', default: 0, min: 0, help: 'The most to add; with 0, any number' },

  useChangeOfBasis: {
    type: 'boolean',
    default: false,
    help: 'Impose the constraints of edges by a change of basis, not by Lagrange multipliers',
  },
  useChangeOnFaces: { type: 'boolean', default: false, help: 'Impose those of faces so' },
  symmetric: {
    type: 'boolean',
    help: 'Use the coarse basis on the left too; by default, if every subdomain has a symmetric matrix',
  },
  dirichletApproximate: {
    type: 'boolean',
    default: false,
    help: 'The Dirichlet solver is inexact: make it exact on the near null space',
  },
  neumannApproximate: { type: 'boolean', default: false, help: 'Likewise the Neumann solver' },

  levels: {
    type: 'integer',
    default: 0,
    min: 0,
    help: 'How many coarse problems are solved by bddc in their turn, at most',
  },
  coarseningRatio: { type: 'integer', default: 8, min: 2, help: 'The subdomains in one of the next level' },
  coarseEqsLimit: {
    type: 'integer',
    default: 0,
    min: 0,
    help: 'A coarse problem of no more unknowns than this is the last',
  },
  coarseEqsPerProc: {
    type: 'integer',
    min: 1,
    help: 'Spread the last coarse problem over ranks, with this many unknowns on each; by default one has it all',
  },

  dirichlet: objectOption<KSPSettings>('Settings of the solver with the prefix pc_bddc_dirichlet_'),
  neumann: objectOption<KSPSettings>('Settings of the solver with the prefix pc_bddc_neumann_'),
  coarse: objectOption<KSPSettings>('Settings of the solver with the prefix pc_bddc_coarse_'),
});

export type BddcSettings = Settings<typeof bddcOptions>;

export const isAdaptive = ({ adaptiveThreshold, adaptiveNmin }: BddcSettings): boolean =>
  adaptiveThreshold > 0 || adaptiveNmin > 0;

/** Options of PETSc's that ask for what is done anyway, or that leave the preconditioner the same. */
export const needless = {
  ...remarkOn('pc_bddc_', ['use_qr_single', 'use_nnsp_true'], 'only the span of the constraints matters'),
  pc_bddc_deluxe_singlemat: 'the deluxe weights of an edge or a face are always one matrix',
  pc_bddc_adaptive_userdefined: 'adaptive constraints are always added to the others',
  pc_bddc_detect_disconnected: 'the pieces of a subdomain are always found',
};

const stem = 'pc_bddc_';

/** The rest of PETSc's options. */
export const unbuilt = {
  ...remarkOn(
    stem,
    ['benign_trick', 'benign_change', 'benign_compute_correction', 'nonetflux'],
    'For a saddle point, try -pc_type fieldsplit.',
  ),
  ...remarkOn(
    stem,
    ['dirichlet_approximate_scale', 'neumann_approximate_scale', 'use_coarse_estimates'],
    'An inner solver of type chebyshev estimates its own spectrum.',
  ),
  ...remarkOn(
    stem,
    ['switch_static', 'interface_ext_type', 'eliminate_dirichlet'],
    'The interior is always eliminated by two Dirichlet solves.',
  ),
  ...remarkOn(
    stem,
    ['corner_selection', 'graph_maxcount', 'detect_disconnected_filter'],
    'To choose vertices, give "primalVertices" or -pc_bddc_vertex_size.',
  ),
  ...remarkOn(
    stem,
    ['schur_rebuild', 'schur_use_useradj', 'schur_exact', 'deluxe_zerorows'],
    'Of the options for Schur complements, there is -pc_bddc_schur_layers.',
  ),
  ...remarkOn(
    stem,
    ['coarse_adj', 'coarse_redistribute'],
    'To place the coarse problem, use -pc_bddc_coarse_eqs_per_proc.',
  ),
  pc_bddc_check_level: '-ksp_view describes the interface, and -ksp_view_eigenvalues the spectrum.',
};
