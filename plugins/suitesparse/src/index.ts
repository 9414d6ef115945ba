import { definePlugin } from '@resolvent/core';
import { cholmod } from './cholmod.js';
import { klu } from './klu.js';
import { umfpack } from './umfpack.js';

export default definePlugin({ name: '@resolvent/suitesparse', types: [cholmod, klu, umfpack] });
