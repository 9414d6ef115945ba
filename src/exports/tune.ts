export { tune } from '../tune.js';
