import {
  declareOptions,
  objectOption,
  type IndexList,
  type KSPSettings,
  type Mat,
  type Settings,
} from '@resolvent/core';

export const options = declareOptions({
  composition: {
    type: 'choice',
    choices: ['additive', 'multiplicative', 'symmetric_multiplicative', 'schur'],
    flag: 'pc_fieldsplit_type',
    help:
      'Block Jacobi, block Gauss-Seidel, its symmetric form, or a factorisation of two fields. ' +
      'By default schur with detectSaddlePoint, and else multiplicative',
  },
  fields: objectOption<Readonly<Record<string, IndexList>>>(
    "By name, this rank's global indices of each field",
  ),
  components: objectOption<readonly (readonly number[])[]>(
    'For each field, its components within a block of unknowns; as options, -pc_fieldsplit_N_fields',
  ),
  blockSize: {
    type: 'integer',
    min: 1,
    help: "The number of interlaced components; by default the matrix's block size",
  },
  dmSplits: { type: 'boolean', default: true, help: "Take the fields and their names from the solver's DM" },
  detectSaddlePoint: {
    type: 'boolean',
    default: false,
    help: 'Make field 1 of the rows with a zero diagonal, and field 0 of the rest',
  },
  solvers: objectOption<Readonly<Record<string, KSPSettings>>>(
    "By name, the settings of each field's solver, whose prefix is fieldsplit_NAME_",
  ),
  diagUseAmat: {
    type: 'boolean',
    default: false,
    aliases: ['pc_use_amat'],
    help: "Take the fields' operators from the operator, not from the preconditioning matrix",
  },
  offDiagUseAmat: {
    type: 'boolean',
    default: false,
    aliases: ['pc_use_amat'],
    help: 'Take the coupling between fields from the operator',
  },

  schurFactType: {
    type: 'choice',
    choices: ['diag', 'lower', 'upper', 'full'],
    default: 'full',
    aliases: ['pc_fieldsplit_schur_factorization_type'],
    help: 'Which factors of the block LDU factorisation to apply',
  },
  schurPrecondition: {
    type: 'choice',
    choices: ['a11', 'user', 'self', 'selfp', 'full'],
    help:
      'What the preconditioner of S is built from: ' +
      'A11, schurMatrix, S itself, its sparse approximation, or all its entries. ' +
      'By default user if there is a schurMatrix, self with detectSaddlePoint, and else a11',
  },
  schurMatrix: objectOption<Mat>('A matrix near S'),
  schurScale: { type: 'real', default: -1, help: 'Multiplies the inverse of S in the diag form' },
  schurInner: objectOption<KSPSettings>(
    "Settings of a separate solver for A00 inside S; as options, the second field's prefix and inner_",
  ),
  schurUpper: objectOption<KSPSettings>(
    "Settings of a separate solver for A00 in the upper factor; as options, the second field's prefix and upper_",
  ),
});

export type FieldSplitSettings = Settings<typeof options>;
