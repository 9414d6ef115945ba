import { definePlugin } from '@resolvent/core';
import { checkCollectives } from './collectives/index.js';
import { debuggerTool } from './debugger.js';
import { fpTrap } from './fp-trap.js';
import { objects } from './objects.js';

export default definePlugin({
  name: '@resolvent/debug',
  types: [fpTrap, checkCollectives, objects, debuggerTool],
});
