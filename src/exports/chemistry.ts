export { loadMechanism } from '../load-mechanism.js';
