import type { CellShape, MeshData } from 'resolvent';
import { cellShapes, formatGeneral, type ElementBlock, type MeshStratum } from 'resolvent/unstable';
import { count, harmless } from './wording.js';

function counted(amount: number, shape: CellShape | 'cell'): string {
  const several = shape.endsWith('hedron') ? shape.replace(/on$/, 'a') : `${shape}s`;
  return `${count(amount)} ${amount === 1 ? shape : several}`;
}

function tally(blocks: readonly ElementBlock[]): string[] {
  const totals = new Map<CellShape, number>();
  for (const { shape, vertices } of blocks)
    totals.set(shape, (totals.get(shape) ?? 0) + vertices.length / cellShapes[shape].corners);
  return [...totals].map(([shape, total]) => counted(total, shape));
}

function boundsOf({ coordinates, spaceDimension }: MeshData): string[] {
  return [...'xyz'.slice(0, spaceDimension)].map((axis, d) => {
    let [least, most] = [Infinity, -Infinity];
    for (let k = d; k < coordinates.length; k += spaceDimension) {
      least = Math.min(least, coordinates[k]);
      most = Math.max(most, coordinates[k]);
    }
    return `${axis} from ${formatGeneral(least)} to ${formatGeneral(most)}`;
  });
}

function stratumLine({ label, value, cells, elements = [] }: MeshStratum): string {
  const parts = [...(cells ? [counted(cells.length, 'cell')] : []), ...tally(elements)];
  return `"${harmless(label)}" is ${value} on ${parts.join(', ')}`;
}

/** They are true on the rank that holds the mesh. */
export function meshLines(mesh: MeshData): Record<string, string> {
  const { dimension, spaceDimension, coordinates, cells, strata = [] } = mesh;
  return {
    mesh: `dimension ${dimension}${spaceDimension > dimension ? `, in a space of dimension ${spaceDimension}` : ''}`,
    cells: tally(cells).join(', '),
    vertices: count(coordinates.length / spaceDimension),
    bounds: boundsOf(mesh).join(', '),
    labels: strata.map(stratumLine).join('\n') || 'none',
  };
}
