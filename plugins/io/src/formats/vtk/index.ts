import {
  defineViewer,
  unsupported,
  type DM,
  type Vec,
  type Viewer,
  type ViewerMethod,
} from '@resolvent/core';
import { VtkFiles } from './files.js';
import { arrayName, drawOnLattice, type Drawing, type Geometry } from './geometry.js';
import type { DataArray, EncodedArray, Part } from './part.js';
import { UnstructuredGeometry } from './unstructured.js';

const ENDINGS = ['vts', 'vtr', 'vtu', 'pvtu'];

/** Readers go by the ending, so that comes before the format. With neither, the object decides. */
function flavorOf({ file = '', format }: Viewer): string | undefined {
  const ending = /\.(\w+)$/.exec(file.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';
  if (ending === 'vtk')
    unsupported(
      "VTK's legacy format cannot be written. End the name with .vtu for a mesh, or .vts for a grid.",
    );
  if (ending === 'pvts' || ending === 'pvtr')
    unsupported(`All ranks write a grid to one file: end its name with .${ending.slice(1)}.`);
  return ENDINGS.includes(ending) ? ending : /^vtk_(\w+)$/.exec(format)?.[1];
}

/** A reader keeps only one array of each name. */
function renamedApart(arrays: readonly EncodedArray[]): EncodedArray[] {
  const taken = new Set<string>();
  return arrays.map((array) => {
    let { name } = array;
    for (let count = 2; taken.has(array.section + name); count++) name = `${array.name}_${count}`;
    taken.add(array.section + name);
    return { ...array, name };
  });
}

/** Collects one geometry and the vectors on it, and writes them all at each flush. */
class VtkWriter implements ViewerMethod {
  readonly #flavor: string | undefined;
  readonly #files: VtkFiles;
  #geometry: (Omit<Geometry, 'arrays'> & { readonly part: Part }) | undefined;
  #vectors: Part[] = [];
  readonly #latest = new WeakMap<
    Vec,
    { readonly name?: string; readonly part: Part; readonly flushes: number }
  >();
  #flushes = 0;
  #isSaved = true;

  constructor(private readonly viewer: Viewer) {
    this.#flavor = flavorOf(viewer);
    this.#files = new VtkFiles(viewer, this.#flavor === 'pvtu');
  }

  writeDM(dm: DM): void {
    if (dm.has('mesh')) this.#useGeometry(this.#meshOf(dm));
    else this.#useGeometry(dm.withWorkVec('global', (vec) => this.#draw(vec)).geometry);
  }

  writeVec(vec: Vec): void {
    const { geometry, fields } = this.#draw(vec);
    this.#useGeometry(geometry);
    const part = this.#encode(fields);
    // An option that views a vector at each step is to leave its last state, and not a copy for each step.
    const earlier = this.#latest.get(vec);
    if (earlier && earlier.name === vec.name && earlier.flushes < this.#flushes) {
      this.#vectors[this.#vectors.indexOf(earlier.part)] = part;
      earlier.part[Symbol.dispose]();
    } else this.#vectors.push(part);
    this.#latest.set(vec, { name: vec.name, part, flushes: this.#flushes });
  }

  writeMat(): void {
    unsupported('A VTK file cannot hold a matrix.');
  }

  flush(): void {
    this.#save((step) => this.viewer.comm.agree(step));
    this.#flushes++;
  }

  discard(): void {
    this.#isSaved = true;
  }

  dispose(): void {
    try {
      this.#save((step) => step());
    } finally {
      for (const part of this.#parts) part[Symbol.dispose]();
      this.#files.close();
    }
  }

  get #parts(): Part[] {
    return this.#geometry ? [this.#geometry.part, ...this.#vectors] : [];
  }

  #draw(vec: Vec): Drawing {
    const { dm } = vec.layout;
    if (dm?.has('mesh')) {
      const geometry = this.#meshOf(dm);
      const fields = dm.toMeshFields(vec);
      const named = fields.map((field) => ({ ...field, name: arrayName(vec, field.name, fields.length) }));
      return { geometry, fields: named.map((field) => geometry.fieldArray(field)) };
    }
    if (!dm?.has('lattice'))
      unsupported('A VTK file takes only a mesh or a structured grid, and their global vectors.');
    if (this.#flavor?.endsWith('vtu')) unsupported('A structured grid goes in a .vts or .vtr file.');
    return drawOnLattice(vec, dm.toLattice(vec), this.#flavor === 'vtr');
  }

  #meshOf(dm: DM): UnstructuredGeometry {
    if (this.#flavor?.endsWith('vtu') === false) unsupported('A mesh goes in a .vtu or .pvtu file.');
    return new UnstructuredGeometry(dm.comm, dm.toMesh(), this.#flavor !== 'pvtu');
  }

  /** Once flushed, a geometry with no vectors gives way to the next, so that `-dm_view` leaves the last refinement. */
  #useGeometry(geometry: Geometry): void {
    const { dataset, fingerprint } = geometry;
    if (this.#vectors.length > 0 || !this.#isSaved) {
      if (this.viewer.comm.any(fingerprint !== this.#geometry?.fingerprint))
        unsupported(
          `All that is in one VTK file must lie on the same points, and ${this.viewer.file} has others.`,
        );
      return;
    }
    const part = this.#encode(geometry.arrays());
    this.#geometry?.part[Symbol.dispose]();
    this.#geometry = { dataset, fingerprint, part };
  }

  #encode(arrays: readonly DataArray[]): Part {
    this.#isSaved = false;
    return this.#files.encode(arrays);
  }

  #save(inStep: (step: () => void) => void): void {
    if (this.#isSaved || !this.#geometry) return;
    this.#isSaved = true;
    this.#files.save(
      this.#geometry.dataset,
      renamedApart(this.#parts.flatMap(({ arrays }) => arrays)),
      inStep,
    );
  }
}

export const vtk = defineViewer({
  name: 'vtk',
  summary: 'A grid or a mesh with its vectors, for ParaView and VisIt',
  formats: ['default', ...ENDINGS.map((ending) => `vtk_${ending}`)],
  extensions: Object.fromEntries(ENDINGS.map((ending) => [`.${ending}`, `vtk_${ending}`])),
  drawsOnDM: true,
  create(viewer) {
    if (viewer.mode !== 'write')
      unsupported(`A VTK file can only be written afresh, not opened to ${viewer.mode}.`);
    return new VtkWriter(viewer);
  },
});
