import { defineMat, definePC, type ArrayCallback, type Kind, type MatType, type Vec } from '@resolvent/core';
import { Model } from './model.js';
import { libraryOf, libraryOptions } from './options.js';

export const libraryMat = defineMat({
  name: 'library',
  summary: 'An operator whose products are in a shared library, written in C or Fortran',
  pinned: true,
  options: libraryOptions,
  create(frame, given) {
    const { context, prefix = '' } = frame;
    const model = new Model(libraryOf(given, `${prefix}mat_library`), frame, 'mult');
    const mult: ArrayCallback = (x, y) => model.map('mult', x, y);
    const multTranspose: ArrayCallback = (x, y) => model.mapTransposed('mult_transpose', x, y);
    const functions = {
      mult,
      ...(model.has.mult_transpose && { multTranspose }),
      ...(model.has.diagonal && { getDiagonal: (entries: Float64Array) => model.diagonal(entries) }),
      dispose: () => model.dispose(),
    };
    // As a shell, it can be shifted and scaled, and have its products tested.
    const { type, settings } = context.select(context.registry.kind('mat') as Kind<MatType>, {
      prefix,
      layers: [{ type: 'shell', ...functions }],
      defaultType: 'shell',
    });
    return type.create(frame, settings);
  },
});

export const libraryPC = definePC({
  name: 'library',
  summary: 'A preconditioner in a shared library, written in C or Fortran',
  options: libraryOptions,
  create(pc, settings) {
    const { context, prefix } = pc;
    const library = libraryOf(settings, `${prefix}pc_library`);
    const modelFor = ({ rowLayout } = pc.matrix): Model =>
      new Model(library, { context, rowLayout, columnLayout: rowLayout }, 'apply');
    let model = modelFor();
    const applyTranspose = (x: Vec, y: Vec): void => model.mapTransposed('apply_transpose', x.array, y.array);
    return {
      setUp() {
        if (!pc.matrix.rowLayout.matches(model.frame.rowLayout)) {
          const former = model;
          model = modelFor();
          former.dispose();
        }
        if (model.has.set_up) model.setUp(pc.matrix.getRows());
      },
      apply: (x, y) => model.map('apply', x.array, y.array),
      applyTranspose: model.has.apply_transpose ? applyTranspose : undefined,
      dispose: () => model.dispose(),
    };
  },
});
