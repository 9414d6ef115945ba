import { tune } from '../tune.js';

export default [tune];
