import {
  defineComplex,
  definePlugin,
  DENSE_EIGENSOLVER,
  type DenseEigensolver,
  type SettingsOf,
} from '@resolvent/core';
import { eigenvaluesOf } from './support/dense.js';
import * as types from './types.js';

/** Each type is exported under its own name. */
type KrylovSettings = { [Name in keyof typeof types]: SettingsOf<(typeof types)[Name]> };

declare module '@resolvent/core' {
  interface KSPTypes extends KrylovSettings {}
}

/** Their coefficients are real for a complex system too, so they need no other code. */
const withRealCoefficients = Object.entries({
  'For any system': [types.preonly, types.richardson],
  'For Hermitian systems': [
    types.cr,
    types.groppcg,
    types.minres,
    types.pipecg,
    types.pipecgrr,
    types.pipecr,
    types.symmlq,
  ],
  'With the Hermitian transpose': [types.cgls, types.cgne, types.lsqr],
}).flatMap(([summary, list]) => list.map(({ name }) => defineComplex('ksp', name, summary)));

export default definePlugin({
  name: '@resolvent/ksp-krylov',
  types: [...Object.values(types), ...withRealCoefficients],
  services: { [DENSE_EIGENSOLVER]: (): DenseEigensolver => eigenvaluesOf },
});
