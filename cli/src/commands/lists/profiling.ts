import { check } from '../check.js';
import type { Command } from '../command.js';
import { streams } from '../streams.js';

export default [check, streams] as Command[];
