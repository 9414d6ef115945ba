export { describeSettings } from '../description.js';
