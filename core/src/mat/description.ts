import type { MatBase } from './base.js';

/** The first line of a matrix's description. */
export function describeShape({ rowLayout, columnCount, entryCount, scalar, symmetric }: MatBase): string {
  return [
    `rows=${rowLayout.size}`,
    `columns=${columnCount}`,
    `blockSize=${rowLayout.blockSize}`,
    ...(entryCount === undefined ? [] : [`entries=${entryCount}`]),
    ...(scalar === 'complex' ? ['complex'] : []),
    ...(symmetric ? ['symmetric'] : []),
  ].join(', ');
}
