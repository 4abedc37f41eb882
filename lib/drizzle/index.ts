export { toDrizzle } from './to-drizzle.js';
