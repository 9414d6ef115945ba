// The contract of types with one fault each, and of their sound twins. faults.test.js runs it, and expects failures.
import { describeContract } from '@resolvent/contract';
import { FAULTS } from './faults.js';
import { typeWith } from './types.js';

const TRAITS = {
  ksp: {},
  pc: { variants: [{ omega: 0.5 }] },
  snes: {},
  ts: { order: 2 },
  dm: { settings: ({ points }) => ({ size: points }) },
  mat: {},
};

const rows = [...Object.keys(TRAITS).map((kind) => [kind, 'sound']), ...FAULTS];
const tables = Object.fromEntries(Object.keys(TRAITS).map((kind) => [kind, {}]));
for (const [kind, fault] of rows) tables[kind][fault] = { ...TRAITS[kind] };
tables.pc.skips_collective.patience = 3;

const plugin = { name: 'faulty', types: rows.map(([kind, fault]) => typeWith(kind, fault)) };

describeContract(import.meta.url, { plugin, ranks: [2], ...tables });
