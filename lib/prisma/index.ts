export { toPrisma } from './to-prisma.js';
