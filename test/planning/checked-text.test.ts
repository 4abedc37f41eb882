// A string rule on a value whose type has a binder of its own.
import { Controller, Get } from '@nestjs/common';
import { Transform, Type } from 'class-transformer';
import { IsMongoId, IsOptional } from 'class-validator';
import {
  BindWith,
  FromQuery,
  ModelBinder,
  patchOf,
  type BindingContext,
  type ParamBindingOptions,
} from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { onBothAdapters, rejected } from '../support/app.js';
import { bind, jsonBody, query, refused } from '../support/bind.js';

const [HEX, UNKNOWN] = ['5f2b8c1e5d4a4b6f9a7c1e2d', '0'.repeat(24)];

class Key {
  constructor(readonly hex: string) {
    if (hex.length !== 24) throw new Error('the binder got text that breaks the rule');
  }
}
const use = {
  bind: async (context: BindingContext) =>
    context.text() === UNKNOWN ? undefined : new Key(context.text()!),
};
@BindWith({ bind: (context) => new OwnKey(context.text()!) })
class OwnKey extends Key {}

const INITIAL = new Key(HEX);
class Lookup {
  @IsMongoId() id!: Key;
  @IsOptional() @IsMongoId() @Type(() => Key) typed?: Key;
  @IsOptional() @IsMongoId({ each: true }) @Type(() => Key) ids?: Key[];
  @IsOptional() @IsMongoId() own?: OwnKey;
  @IsOptional() @IsMongoId() text?: string;
  @IsOptional() @IsMongoId() @Transform(({ value }) => value) transformed?: Key;
}
const MODULES: ParamBindingOptions[] = [
  { binders: [{ type: Key, use }] },
  { binders: [{ when: ({ type }) => type === Key, use }] },
];

it.each(MODULES)('the rules check the text, and the binder converts it', async (module) => {
  const sent = { id: HEX, typed: HEX, ids: [HEX], own: HEX, text: HEX, transformed: HEX };
  const expected = { ...sent, id: INITIAL, typed: INITIAL, ids: [INITIAL], own: new OwnKey(HEX) };
  for (const request of [jsonBody(sent), query(String(new URLSearchParams({ ...sent, ids: HEX })))]) {
    expect({ ...(await bind(request, Lookup, {}, module)) }).toStrictEqual(expected);
  }
  expect(await bind(jsonBody({ id: HEX }), patchOf(Lookup), {}, module)).toStrictEqual({ id: INITIAL });
});

it.each([
  ['id=5f', refused('id isMongoId')],
  ['', refused('id required')],
  [`id=${UNKNOWN}`, refused('id required')],
  [`id=${HEX}&ids=${HEX},5f`, refused('ids isMongoId')],
  [`id=${HEX}&ids=${HEX},${UNKNOWN}`, refused('ids[1] invalid_value')],
])('refuses ?%s', async (text, expected) => {
  expect(await bind(query(text), Lookup, {}, MODULES[0])).toEqual(expected);
});

it('a value stays text if its type has no binder', async () => {
  expect(await bind(query(`id=${HEX}`), Lookup, { include: ['id'] })).toEqual({ id: HEX });
});

it('an update does not check a stored value as text', async () => {
  const stored = Object.assign(new Lookup(), { id: INITIAL });
  const state = await new ModelBinder(MODULES[0]).update(jsonBody({ typed: HEX }), stored);
  expect([state.errors, stored.id, stored.typed]).toStrictEqual([[], INITIAL, INITIAL]);
});

@Controller()
class Routes {
  @Get() find(@FromQuery('id', { validate: [IsMongoId()] }) id?: Key) {
    return { id };
  }
}

onBothAdapters('on a parameter', { controllers: [Routes], options: MODULES[0] }, (app) =>
  app.answers([
    ['converts it', `GET /?id=${HEX}`, { id: { hex: HEX } }],
    ['checks it first', 'GET /?id=5f', rejected('id isMongoId')],
    ['leaves it missing', 'GET /', {}],
  ]),
);
