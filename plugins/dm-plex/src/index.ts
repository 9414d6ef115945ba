import { definePlugin, type SettingsOf } from '@resolvent/core';
import type { PlexFace } from './face.js';
import { boxOptions } from './mesh/box.js';
import { plex } from './plex.js';

export type { MeshFace } from './face.js';
export type { Constraint, FieldSettings, SpatialFunction } from './fields/field.js';
export type { ElementValues, Quadrature } from './fields/quadrature.js';
export type { MeshArrays } from './mesh/description.js';
export type { MeshLabel } from './topology/labels.js';

declare module '@resolvent/core' {
  interface DMTypes {
    plex: SettingsOf<typeof plex>;
  }
  interface DMFaces {
    plex: PlexFace;
  }
}

/** @internal For the reference. */
export const untypedOptions = { 'Box meshes': boxOptions };

export default definePlugin({ name: '@resolvent/dm-plex', types: [plex] });
