import { ModelBinder } from 'nestjs-param-binding';
import { BookSearch } from './books.models.js';

describe('BookSearch', () => {
  const binder = new ModelBinder();

  it('reads an alias, an operator and a comma list', async () => {
    const { value } = await binder.bind({ url: '/?q=dune&year:gte=1960&tags=sf,classic' }, BookSearch);
    expect(value).toEqual({ title: 'dune', year: { gte: 1960 }, tags: ['sf', 'classic'], limit: 20 });
  });

  it('refuses a limit of 0', async () => {
    const { modelState } = await binder.bind({ url: '/?limit=0' }, BookSearch);
    expect(modelState.errors).toMatchObject([{ key: 'limit', code: 'min' }]);
  });
});
