import type { Command } from '../command.js';
import { octaveDir, octaveSolve } from '../octave.js';

export default [octaveDir, octaveSolve] as Command[];
