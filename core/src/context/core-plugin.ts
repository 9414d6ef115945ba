import { commKind } from '../comm/world.js';
import { complexKind } from '../complex/kind.js';
import { coloringKind, stepRuleKind } from '../differences/kinds.js';
import { dmKind } from '../dm/kind.js';
import { factorPackageKind, orderingKind } from '../factor/kinds.js';
import { aoKind } from '../is/ao.js';
import { indexSetKind } from '../is/kind.js';
import { kspKind } from '../ksp/kind.js';
import { matKind } from '../mat/kind.js';
import { partitionerKind } from '../partition/kind.js';
import { pcKind } from '../pc/kind.js';
import { snesKind } from '../snes/kind.js';
import { lineSearchKind } from '../snes/line-search.js';
import { trajectoryKind } from '../ts/adjoint/trajectory.js';
import { controllerKind } from '../ts/controller.js';
import { tsKind } from '../ts/kind.js';
import { vecKind } from '../vec/kind.js';
import { viewerKind } from '../viewer/kind.js';
import type { Plugin } from './settings.js';
import { toolKind } from './tool.js';

/** The kinds that every context has. Their types come from other plugins. */
export const corePlugin: Plugin = {
  name: '@resolvent/core',
  kinds: [
    commKind,
    indexSetKind,
    aoKind,
    vecKind,
    matKind,
    dmKind,
    partitionerKind,
    pcKind,
    kspKind,
    snesKind,
    lineSearchKind,
    tsKind,
    controllerKind,
    trajectoryKind,
    coloringKind,
    stepRuleKind,
    orderingKind,
    factorPackageKind,
    viewerKind,
    complexKind,
    toolKind,
  ],
};
