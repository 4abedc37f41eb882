// The models of the whole-request benchmark, which its server and its client generate alike.
import { generate, seeded, type Generated } from './generated-models.js';

const MODELS = 30;

export function routeModels(): Record<'get' | 'post', Generated[]> {
  const random = seeded(20_210_401);
  return {
    get: Array.from({ length: MODELS }, () => generate(random, 'query')),
    post: Array.from({ length: MODELS }, () => generate(random, 'json', 20)),
  };
}
