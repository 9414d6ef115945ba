import { ResolventError } from '@resolvent/registry';
import type { KSPCommonSettings, KSPType } from './kind.js';
import type { KSPNormType, PCSide } from './result.js';

export interface NormChoice {
  readonly side: PCSide;
  readonly normType: KSPNormType;
}

/** The type's first pair of side and norm that agrees with the settings. Any type can leave the norm untested. */
export function chooseNorm(
  { name, norms }: KSPType,
  { pcSide, normType }: KSPCommonSettings,
  prefix: string,
): NormChoice {
  const sides = Object.entries(norms ?? {}) as [PCSide, KSPNormType[]][];
  if (sides.length === 0)
    throw new ResolventError(
      'INVALID_PLUGIN',
      `KSP type ${name} must list its "norms", such as { left: ['preconditioned'] }.`,
    );
  // A type that tests nothing can take the options that were meant for one that does.
  if (sides[0][1][0] === 'none') normType = 'none';
  for (const [side, list] of sides) {
    const norm = normType ?? list[0] ?? 'none';
    if (side === (pcSide ?? side) && (norm === 'none' || list.includes(norm)))
      return { side, normType: norm };
  }
  const asked = [
    pcSide && `-${prefix}ksp_pc_side ${pcSide}`,
    normType && `-${prefix}ksp_norm_type ${normType}`,
  ];
  const offered = sides.map(([side, list]) => `${side} (${list.join(', ') || 'none'})`);
  throw new ResolventError(
    'UNSUPPORTED',
    `KSP type ${name} does not support ${asked.filter(Boolean).join(' with ')}. Its sides and norms are: ${offered.join('; ')}.`,
  );
}
