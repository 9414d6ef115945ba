export type { SumsRequest, Triangle } from './triangle.js';
export { invertDiagonal, Triangles } from './triangles.js';
