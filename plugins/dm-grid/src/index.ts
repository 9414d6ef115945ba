import { definePlugin, type SettingsOf } from '@resolvent/core';
import { composite, type CompositeFace } from './composite.js';
import type { DAFace } from './da/face.js';
import { da } from './da/index.js';
import { transfer } from './da/transfers.js';
import { shell } from './shell.js';
import type { StagFace } from './stag/face.js';
import { stag } from './stag/index.js';

export type { StencilWriter } from './da/writer.js';
export type { Box } from './grid/box.js';
export type { StagLocation, StagUnknown, StagWriter } from './stag/face.js';

declare module '@resolvent/core' {
  interface DMTypes {
    da: SettingsOf<typeof da>;
    stag: SettingsOf<typeof stag>;
    composite: SettingsOf<typeof composite>;
    shell: SettingsOf<typeof shell>;
  }
  interface MatTypes {
    gridtransfer: SettingsOf<typeof transfer>;
  }
  interface DMFaces {
    da: DAFace;
    stag: StagFace;
    composite: CompositeFace;
  }
}

export default definePlugin({ name: '@resolvent/dm-grid', types: [da, stag, composite, shell, transfer] });
