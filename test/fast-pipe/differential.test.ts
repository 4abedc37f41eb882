import { expect, it } from 'vitest';
import { comparePipes } from '../package/generated-pipes.js';
import { FUZZ } from '../support/bind.js';

it("gives ValidationPipe's values and exceptions, and makes the same calls to the app's code", async () => {
  // class-validator gets slower with each DTO, so a long run is limited.
  const dtos = Math.min(FUZZ.numRuns, 3000);
  const { valid, invalid } = await comparePipes(FUZZ.seed ?? Date.now() % 1e9, dtos);
  expect(Math.min(valid, invalid)).toBeGreaterThan(dtos);
}, 0);
