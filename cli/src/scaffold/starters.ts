/** What differs between the kinds, besides the sources in cli/templates/KIND. */
export interface Starter {
  readonly label: string;
  /** For the README: the method that it starts with. */
  readonly about: string;
  /** Its row in the contract test. */
  readonly traits: string;
  /** Arguments of the command that try it out. */
  readonly command: string;
}

export const STARTERS: Readonly<Record<string, Starter>> = {
  ksp: {
    label: 'KSP',
    about: 'It is the minimal residual iteration.',
    traits: '{ variants: [{ relaxation: 0.8 }] }',
    command: 'example poisson2d -pc_type gamg -ksp_type {{type}}',
  },
  pc: {
    label: 'PC',
    about: 'It preconditions by a truncated Neumann series.',
    traits: '{ variants: [{ degree: 0 }, { degree: 3 }] }',
    command: 'example poisson2d -pc_type {{type}}',
  },
  snes: {
    label: 'SNES',
    about: "It is Newton's method, with several steps for each Jacobian.",
    traits: '{ variants: [{ steps: 1 }, { limit: 0.2 }] }',
    command: 'example bratu -snes_type {{type}}',
  },
  ts: {
    label: 'TS',
    about: 'It is an explicit Runge-Kutta method of order 2, with step control.',
    traits: '{ order: 2, variants: [{ node: 1 }] }',
    command: 'example ode -ts_type {{type}}',
  },
  dm: {
    label: 'DM',
    about: 'It lays out points on a circle, and serves multigrid.',
    traits: '{ settings: ({ points }) => ({ size: points }), variants: [{ size: 4 }] }',
    command: 'types dm',
  },
  mat: {
    label: 'Mat',
    about: 'It stores a sparse matrix as a dictionary of keys.',
    traits: '{}',
    command: 'example poisson2d -mat_type {{type}}',
  },
};
