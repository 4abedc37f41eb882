export { toTypeOrm } from './to-typeorm.js';
