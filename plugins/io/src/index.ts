import { defineComplex, definePlugin, type SettingsOf } from '@resolvent/core';
import { ascii, string } from './formats/ascii.js';
import { binary } from './formats/binary.js';
import { columns, csv } from './formats/columns.js';
import { gmsh } from './formats/gmsh/index.js';
import { matlab } from './formats/matlab.js';
import { matrixMarket } from './formats/matrix-market.js';
import { npy, npz } from './formats/numpy.js';
import { vtk } from './formats/vtk/index.js';
import { InputFiles } from './input/files.js';

declare module '@resolvent/core' {
  interface ViewerTypes {
    ascii: SettingsOf<typeof ascii>;
    string: SettingsOf<typeof string>;
    binary: SettingsOf<typeof binary>;
    matrixmarket: SettingsOf<typeof matrixMarket>;
    matlab: SettingsOf<typeof matlab>;
    npy: SettingsOf<typeof npy>;
    npz: SettingsOf<typeof npz>;
    columns: SettingsOf<typeof columns>;
    csv: SettingsOf<typeof csv>;
    gmsh: SettingsOf<typeof gmsh>;
    vtk: SettingsOf<typeof vtk>;
  }
}

export default definePlugin({
  name: '@resolvent/io',
  types: [
    ascii,
    string,
    binary,
    matrixMarket,
    matlab,
    npy,
    npz,
    columns,
    csv,
    gmsh,
    vtk,
    ...[ascii, string, matrixMarket, npy, npz].map(({ name }) =>
      defineComplex('viewer', { name, summary: 'Writes complex values' }),
    ),
  ],
  services: { [InputFiles.service]: () => new InputFiles() },
});
