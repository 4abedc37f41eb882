import { ModelBinder } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { Member } from './recipes.js';

const binder = new ModelBinder();

it('reads an id and a name', async () => {
  const { value } = await binder.bind({ url: '/?member=1|Ann' }, Member, { name: 'member' });
  expect(value).toEqual({ id: 1, name: 'Ann' });
});

it('says what it expects', async () => {
  const { modelState } = await binder.bind({ url: '/?member=Ann' }, Member, { name: 'member' });
  expect(modelState.errors).toMatchObject([{ key: 'member', code: 'invalid_value' }]);
});
