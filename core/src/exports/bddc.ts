export type { MatSubdomain } from '../mat/structure.js';
