/**
 * Everything that the bundled plugins and the command are made with. What only this module exports may change in any release.
 * @module resolvent/unstable
 */
export * from '@resolvent/core';
export type { CAbi, Engines } from '@resolvent/standard';
export * as native from '@resolvent/native';
