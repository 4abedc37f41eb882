import { afterAll, beforeAll, expect, it } from 'vitest';
import { AppModule } from '../../sample/app.module.js';
import { asJson, asMultipart, asXml, rejected, TestApp } from '../support/app.js';
import { PNG } from '../uploads/support.js';

const app = new TestApp('express');
let page: string;
let examples: Record<string, string>[];

beforeAll(async () => {
  await app.start({ imports: [AppModule], ownModule: true, withoutInterceptor: true });
  page = (await app.send('GET /')).text;
  examples = new Function(`return ${/const EXAMPLES = (\[[^]*?\n *\]);/.exec(page)![1]}`)();
});
afterAll(() => app.nest.close());

function send(name: string, kind: 'good' | 'bad') {
  const { type, [kind]: text } = examples.find((example) => example.name === name)!;
  if (!type) return app.outcome(`GET /playground/${name}?${text}`);
  const image = ['image', kind === 'good' ? PNG : 'text', { name: 'a.png', type: 'image/png' }];
  const form = () => asMultipart([...new URLSearchParams(text), image] as any);
  return app.outcome(
    `POST /playground/${name}`,
    type.endsWith('json') ? asJson(JSON.parse(text)) : type.endsWith('xml') ? asXml(text) : form(),
  );
}

it.each<[string, object, string[]]>([
  [
    'aliases',
    { text: 'jazz', pageSize: 5, soldOut: false },
    ['text required', 'limit max', 'sold_out invalid_value'],
  ],
  [
    'operators',
    { created: { gte: '2021-04-01T00:00:00.000Z' }, seats: { lt: 50 } },
    ['created:gte invalid_value', 'seats:near unknown_operator'],
  ],
  [
    'lists',
    { ids: [1, 2, 3], tags: ['jazz', 'live'], stops: [{ city: 'Oslo' }] },
    ['ids[1] invalid_value', 'stops invalid_value'],
  ],
  [
    'schema',
    { email: 'ann@example.com', seats: 1, day: '2021-06-04T00:00:00.000Z' },
    ['email schema_violation', 'seats invalid_value', 'day required', 'vip unknown_key'],
  ],
  [
    'xml',
    { reference: 'A-1', lines: [{ sku: '007', quantity: 2 }] },
    ['reference required', 'lines[0].quantity invalid_value'],
  ],
  [
    'upload',
    { caption: 'Harbour', type: 'image/png', bytes: PNG.length },
    ['caption isLength', 'image invalid_value'],
  ],
])('the example "%s" has a valid request, an invalid one and its source', async (name, value, errors) => {
  expect(await send(name, 'good')).toEqual(value);
  expect(await send(name, 'bad')).toEqual(rejected(...errors));
  expect((await app.send(`GET /playground/${name}/source`)).text).toMatch(
    new RegExp(`^(class|const) [^]+playground/${name}`),
  );
});

it('serves no other file as a source', async () => {
  expect(await app.outcome('GET /playground/..%2F..%2Fmain/source')).toEqual(rejected('name invalid_value'));
});

it('loads nothing from another host, and writes no HTML', () => {
  expect(page).not.toMatch(/https?:|innerHTML/);
});
