export { startEngine } from '../start-engine.js';
