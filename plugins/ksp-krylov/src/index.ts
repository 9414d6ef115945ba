import {
  defineComplex,
  definePlugin,
  DENSE_EIGENSOLVER,
  type DenseEigensolver,
  type SettingsOf,
} from '@resolvent/core';
import { eigenvaluesOf } from './support/dense.js';
import * as types from './types.js';

declare module '@resolvent/core' {
  interface KSPTypes {
    bcgs: SettingsOf<typeof types.bcgs>;
    bcgsl: SettingsOf<typeof types.bcgsl>;
    bicg: SettingsOf<typeof types.bicg>;
    cg: SettingsOf<typeof types.cg>;
    cgls: SettingsOf<typeof types.cgls>;
    cgne: SettingsOf<typeof types.cgne>;
    cgs: SettingsOf<typeof types.cgs>;
    chebyshev: SettingsOf<typeof types.chebyshev>;
    cr: SettingsOf<typeof types.cr>;
    dgmres: SettingsOf<typeof types.dgmres>;
    fbcgs: SettingsOf<typeof types.fbcgs>;
    fbcgsr: SettingsOf<typeof types.fbcgsr>;
    fcg: SettingsOf<typeof types.fcg>;
    fgmres: SettingsOf<typeof types.fgmres>;
    gcr: SettingsOf<typeof types.gcr>;
    gltr: SettingsOf<typeof types.gltr>;
    gmres: SettingsOf<typeof types.gmres>;
    groppcg: SettingsOf<typeof types.groppcg>;
    ibcgs: SettingsOf<typeof types.ibcgs>;
    lcd: SettingsOf<typeof types.lcd>;
    lgmres: SettingsOf<typeof types.lgmres>;
    lsqr: SettingsOf<typeof types.lsqr>;
    minres: SettingsOf<typeof types.minres>;
    nash: SettingsOf<typeof types.nash>;
    pgmres: SettingsOf<typeof types.pgmres>;
    pipebcgs: SettingsOf<typeof types.pipebcgs>;
    pipecg: SettingsOf<typeof types.pipecg>;
    pipecgrr: SettingsOf<typeof types.pipecgrr>;
    pipecr: SettingsOf<typeof types.pipecr>;
    pipefcg: SettingsOf<typeof types.pipefcg>;
    pipefgmres: SettingsOf<typeof types.pipefgmres>;
    pipegcr: SettingsOf<typeof types.pipegcr>;
    pipeprcg: SettingsOf<typeof types.pipeprcg>;
    preonly: SettingsOf<typeof types.preonly>;
    qcg: SettingsOf<typeof types.qcg>;
    qmrcgs: SettingsOf<typeof types.qmrcgs>;
    richardson: SettingsOf<typeof types.richardson>;
    shell: SettingsOf<typeof types.shell>;
    stcg: SettingsOf<typeof types.stcg>;
    symmlq: SettingsOf<typeof types.symmlq>;
    tcqmr: SettingsOf<typeof types.tcqmr>;
    tfqmr: SettingsOf<typeof types.tfqmr>;
    tsirm: SettingsOf<typeof types.tsirm>;
  }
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
    types.pipeprcg,
    types.symmlq,
  ],
  'With the Hermitian transpose': [types.cgls, types.cgne, types.lsqr],
}).flatMap(([summary, list]) => list.map(({ name }) => defineComplex('ksp', { name, summary })));

export default definePlugin({
  name: '@resolvent/ksp-krylov',
  types: [...Object.values(types), ...withRealCoefficients],
  services: { [DENSE_EIGENSOLVER]: (): DenseEigensolver => eigenvaluesOf },
});
