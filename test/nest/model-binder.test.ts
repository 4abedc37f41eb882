import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import { BindNever, BindRequired, FromRequest, int, ModelBinder } from 'nestjs-param-binding';
import { describe, expect, it } from 'vitest';
import { formBody, jsonBody, query, summarise } from '../support/bind.js';

class Address {
  @IsString() city = 'Oslo';
  @IsOptional() @IsString() street?: string | null = 'Storgata';
}
class Profile {
  @BindNever() id = 1;
  @BindRequired() name: string = 'Ann';
  @FromRequest({ default: 'en' }) language: string = 'no';
  @IsOptional() @IsString() bio?: string | null = 'Hello';
  @IsInt() @Min(0) age = 30;
  @IsOptional() @IsInt({ each: true }) scores?: number[] = [1, 2];
  @IsOptional() @Type(() => Address) address?: Address | null = new Address();
}

const binder = new ModelBinder();

describe('ModelBinder.update', () => {
  it.each([
    ['changes what was sent, and applies no default', jsonBody({ age: 31, id: 2 }), { age: 31 }],
    [
      'merges a nested model',
      formBody('address.city=Bergen'),
      { address: { city: 'Bergen', street: 'Storgata' } },
    ],
    ['replaces a list', formBody('scores=3'), { scores: [3] }],
    [
      'sets a blank field to null',
      formBody('bio=&address.street='),
      { bio: null, address: { city: 'Oslo', street: null } },
    ],
    ['takes null', jsonBody({ address: null }), { address: null }],
    ['reads only the body', query('age=5'), {}],
  ])('%s', async (_behaviour, request, changes) => {
    const profile = new Profile();
    expect((await binder.update(request, profile)).errors).toEqual([]);
    expect(profile).toEqual({ ...new Profile(), ...changes });
  });

  it.each([
    [formBody('bio=new&address.city=Bergen&age=-1'), ['age min']],
    [formBody('name=&address.city='), ['name required', 'address.city required']],
  ])('changes nothing unless all is valid (%#)', async (request, errors) => {
    const profile = new Profile();
    expect(summarise((await binder.update(request, profile)).errors)).toEqual(errors);
    expect(profile).toEqual(new Profile());
  });

  it('keeps a nested instance, and takes from and include', async () => {
    const profile = new Profile();
    const { address } = profile;
    await binder.update(query('address.city=Bergen&age=1'), profile, { from: 'query', include: ['address'] });
    expect(profile.address).toBe(address);
    expect([address?.city, profile.age]).toEqual(['Bergen', 30]);
  });

  it('goes by the runtime class, even one that needs arguments or hides its fields', async () => {
    class Admin extends Profile {
      #level = 1;
      @IsInt() get level(): number {
        return this.#level;
      }
      set level(value: number) {
        this.#level = value;
      }
    }
    class Entity {
      @IsString() title: string;
      constructor(row: { title: string }) {
        this.title = row.title;
      }
    }
    const [admin, entity] = [new Admin(), new Entity({ title: 'a' })];
    await binder.update(jsonBody({ level: 2 }), admin);
    await binder.update(jsonBody({ title: 'b' }), entity);
    expect([admin.level, entity.title]).toEqual([2, 'b']);
  });
});

describe('ModelBinder.bind', () => {
  it('does not mix up plans whose options differ', async () => {
    const values = [];
    for (const name of ['a', 'b', 'a']) {
      values.push((await binder.bind(query('a=1&b=2'), int(), { name })).value);
    }
    expect(values).toEqual([1, 2, 1]);
  });

  it('does not take an async source for an empty one', async () => {
    const slow = new ModelBinder({ customSources: { slow: { read: async () => ({ n: 1 }) } } });
    await expect(slow.bind({}, int(), { from: 'slow', name: 'n' })).rejects.toThrow(
      /"slow": it is a promise/,
    );
  });

  it('runs pipes', async () => {
    const { value } = await binder.bind(query('n=2'), int(), {
      name: 'n',
      pipes: [{ transform: (n: number) => n * 2 }],
    });
    expect(value).toBe(4);
  });

  it('rejects with a mistake in the declaration, each time', async () => {
    class Broken {
      @ValidateNested({ each: true }) items?: number[];
    }
    for (let attempt = 0; attempt < 2; attempt++) {
      await expect(binder.bind(query(''), Broken)).rejects.toThrow(/^Broken\.items: /);
    }
  });
});
