import fc from 'fast-check';
import { ModelBinder } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { FUZZ, jsonBody } from '../support/bind.js';
import { cases, kinds, LIBRARIES, padded, schemaOf } from './generated-schemas.js';

const TYPES = fc.oneof({ weight: 7, arbitrary: kinds(3) }, kinds(3).map(padded));
const binder = new ModelBinder({ warnings: 'throw' });

/** ArkType keeps undeclared keys and we remove them, so all of our output must be in its output. */
function expectWithin(ours: any, theirs: any): void {
  if (typeof ours !== 'object' || ours === null) return expect(ours).toBe(theirs);
  if (Array.isArray(theirs)) expect(ours).toHaveLength(theirs.length);
  for (const key of Object.keys(ours)) expectWithin(ours[key], theirs[key]);
}

it.each(LIBRARIES)(
  "JSON that needs no conversion gets %s's own verdict and output",
  async (library) => {
    const verdicts = { accepted: 0, refused: 0 };
    await fc.assert(
      fc.asyncProperty(cases(TYPES), async ({ kind, values }) => {
        const schema = schemaOf(kind, library);
        for (const value of schema ? values : []) {
          const note = `${kind.name} with ${JSON.stringify(value)}`;
          // zod throws if the two sides of an intersection give different outputs.
          const own = await (async () => schema['~standard'].validate(structuredClone(value)))().catch(
            () => undefined,
          );
          if (!own) continue;
          verdicts[own.issues ? 'refused' : 'accepted']++;

          const body = structuredClone({ v: value });
          const results = [await binder.bind(jsonBody(body), schema, { name: 'v' })];
          if (typeof value === 'object' && value !== null) {
            results.push(await binder.bind(jsonBody(body.v), schema, { from: 'body' }));
          }
          expect(body, note).toEqual({ v: value });
          for (const { value: ours, modelState } of results) {
            expect(modelState.isValid, note).toBe(!own.issues);
            if (own.issues) continue;
            if (library !== 'arktype' || !kind.name.includes('plain')) {
              expect(ours, note).toStrictEqual(own.value);
            } else expectWithin(ours, own.value);
          }
        }
      }),
      FUZZ,
    );
    expect(Math.min(verdicts.accepted, verdicts.refused)).toBeGreaterThan(FUZZ.numRuns);
  },
  0,
);
