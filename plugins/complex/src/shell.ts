import { defineComplex, onArrays, ResolventError, type ArrayCallback, type Mat } from '@resolvent/core';

interface ShellSettings {
  readonly mult?: ArrayCallback;
  readonly multTranspose?: ArrayCallback;
  readonly solve?: ArrayCallback;
  readonly getDiagonal?: (diagonal: Float64Array) => void;
  readonly dispose?: () => void;
  readonly sources?: readonly Mat[];
}

export const shell = defineComplex('mat', {
  name: 'shell',
  summary: "The user's functions, on interleaved parts",
  create: (_, { mult, multTranspose, solve, getDiagonal, dispose, sources, ...others }: ShellSettings) => {
    if (!mult)
      throw new ResolventError('INVALID_ARGUMENT', 'A shell Mat needs a "mult" function, given in code.');
    const [refused] = Object.entries(others).find(([, value]) => value) ?? [];
    if (refused)
      throw new ResolventError('UNSUPPORTED', `Mat type shell has no "${refused}" for complex scalars.`);
    return {
      mult: onArrays(mult),
      multTranspose: multTranspose && onArrays(multTranspose),
      solve: solve && onArrays(solve),
      getDiagonal: getDiagonal && ((diagonal) => getDiagonal(diagonal.array)),
      dispose,
      sources,
    };
  },
});
