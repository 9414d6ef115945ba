// The input format of CHEMKIN-II: Kee, Rupley and Miller, Sandia report SAND89-8009 (1989).
import { ResolventError } from '@resolvent/core';
import type { Model } from '../model.js';
import { readElements, readSpeciesNames } from './names.js';
import { readReactions } from './reactions.js';
import { sectionsOf, type Section } from './sections.js';
import type { Text } from './text.js';
import { readThermo } from './thermo.js';

/** Thermodynamic data in the mechanism take precedence over those in `database`. */
export function readChemkin(mechanism: Text, database: Text | undefined): Model {
  const sections = sectionsOf(mechanism);
  const all = (wanted: Section['keyword']): Section[] => sections.filter(({ keyword }) => keyword === wanted);
  for (const keyword of ['ELEMENTS', 'SPECIES', 'REACTIONS'] as const) {
    if (all(keyword).length === 0)
      throw new ResolventError('FILE_FORMAT', `${mechanism.name}: there is no section ${keyword}.`);
  }
  const { elements, atomicMasses } = readElements(all('ELEMENTS').flatMap(({ lines }) => lines));
  const names = readSpeciesNames(all('SPECIES').flatMap(({ lines }) => lines));
  if (names.list.length === 0) all('SPECIES')[0].heading.fail('no species is listed.');

  const shared = database ? sectionsOf(database).filter(({ keyword }) => keyword === 'THERMO') : [];
  const species = readThermo([...all('THERMO'), ...shared], names, elements);
  species.forEach(({ name, atoms }, k) => {
    if (!(atoms.reduce((mass, count, e) => mass + count * atomicMasses[e], 0) > 0))
      names.lines[k].fail(`the thermodynamic data of ${name} give it no mass.`);
  });
  const reactions = readReactions(all('REACTIONS'), names, species, elements);
  return { elements: elements.list, atomicMasses, species, reactions };
}
