import type { Layout } from '@resolvent/core';
import { joined, Numbering as NumberingOver } from '@resolvent/native';

export const concatenate = (parts: readonly Float64Array[]): Float64Array => joined(Float64Array, parts);

export const Numbering = NumberingOver<Layout>;
export type Numbering = NumberingOver<Layout>;
