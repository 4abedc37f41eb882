import { getRepositoryToken } from '@nestjs/typeorm';
import { readFileSync } from 'node:fs';
import { DataSource } from 'typeorm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  answered,
  asForm,
  asJson,
  asMultipart,
  asXml,
  onBothAdapters,
  rejected,
  TestApp,
  typed,
} from '../support/app.js';
import { bind, messages, query, refused } from '../support/bind.js';
import { PNG, temporaryDirectory } from '../uploads/support.js';
import { Show, ShowsController, VenueShowsController } from './list-query.js';
import { createApp } from './main.js';
import * as pages from './pages.js';
import * as recipes from './recipes.js';
import * as reference from './reference.js';
import { ConcertsController } from './schemas.js';
import { inGerman } from './translation.js';

process.env.VIDEO_FOLDER = temporaryDirectory().path;

const controllersIn = (examples: object) =>
  Object.entries(examples).flatMap(([name, value]) => (name.endsWith('Controller') ? value : []));

function signIn(app: any) {
  app.useGlobalGuards({
    canActivate(context: any) {
      const request = context.getArgByIndex(0);
      if (request.headers.authorization) {
        Object.assign(request, { session: { accountId: 7 }, user: { accountId: 7, claims: { level: 2 } } });
      }
      return true;
    },
  });
}
const signedIn = { headers: { authorization: 'yes' } };

onBothAdapters(
  'the page on schemas',
  { controllers: [ConcertsController], options: { warnings: 'throw' } },
  (app) =>
    app.answers([
      [
        'binds its search',
        'GET /concerts?q=jazz&page=2&created:gte=2021-04-01&tags=live,late',
        { text: 'jazz', page: 2, created: { gte: '2021-04-01T00:00:00.000Z' }, tags: ['live', 'late'] },
      ],
    ]),
);

async function showRepository() {
  const database = await new DataSource({ type: 'sqljs', entities: [Show], synchronize: true }).initialize();
  const shows = database.getRepository(Show);
  const created = ['2021-04-01', '2021-04-30T12:00Z', '2021-05-01'];
  await shows.insert(
    created.map((text, at) => ({
      venueId: 1 + (at % 2),
      title: `Jazz ${at}`,
      summary: 'Runs late',
      status: 'open',
      seats: 5,
      created: new Date(text),
    })),
  );
  return shows;
}

onBothAdapters(
  'the page on list queries',
  {
    controllers: [ShowsController, VenueShowsController],
    providers: [{ provide: getRepositoryToken(Show), useFactory: showRepository }],
  },
  (app) => {
    it('follows a cursor', async () => {
      const first = await app.outcome('GET /shows?q=late+JAZZ&created:lte=2021-04-30&size=1');
      expect(first).toMatchObject({ items: [{ id: 2 }], size: 1 });
      expect(
        await app.outcome(`GET /shows?q=late+JAZZ&created:lte=2021-04-30&cursor=${first.nextCursor}`),
      ).toMatchObject({ items: [{ id: 1 }], nextCursor: null });
    });

    app.answers([
      [
        "counts one venue's pages",
        'GET /venues/1/shows?name:contains=jazz&orderBy=-name&page=2&size=1',
        { items: [expect.objectContaining({ id: 1 })], page: 2, size: 1, total: 2, pages: 2 },
      ],
    ]);
  },
);

describe('the code that pages open with', () => {
  const app = new TestApp('express');
  beforeAll(() =>
    app.start({ controllers: controllersIn(pages), options: { ...pages.smallerLimits, warnings: 'throw' } }),
  );
  afterAll(() => app.nest.close());

  app.answers([
    [
      'binders',
      'GET /offers?stars=4&price=19.90&state=NEW&since=17.05.2021&shops=1,2&tags=red,wool&stock[S]=2',
      {
        stars: 4,
        price: '19.90',
        state: 'new',
        since: '2021-05-17T00:00:00.000Z',
        shops: [1, 2],
        tags: ['red', 'wool'],
        stock: { S: 2 },
      },
    ],
    [
      'sources',
      'GET /carts/7',
      { id: 7, page: 1, tenant: 't', currency: 'NOK' },
      { headers: { 'x-tenant': 't', cookie: 'currency=NOK' } },
    ],
    [
      'keys',
      'GET /trips?max_price=90&stops[0].city=Oslo&stops[1][city]=Bergen',
      { maxPrice: 90, stops: [{ city: 'Oslo' }, { city: 'Bergen' }] },
    ],
    ['a form', 'POST /comments', { text: 'a' }, asForm('text=a')],
    [
      'a listed type',
      'POST /comments/import',
      { text: 'a' },
      typed('application/vnd.api+json', '{"data":{"text":"a"}}'),
    ],
    [
      'uploads',
      'POST /photos',
      { caption: 'Harbour', name: 'h.png', bytes: PNG.length },
      asMultipart([
        ['caption', 'Harbour'],
        ['image', PNG, { name: 'h.png', type: 'image/png' }],
      ]),
    ],
    ['a large upload', 'PUT /videos/1', { bytes: 3 }, typed('video/mp4', 'abc')],
    [
      'validation',
      'POST /invitations',
      rejected('email isEmail', 'guests max', 'x-sender required'),
      asJson({ email: 'x', guests: 5 }),
    ],
    ['a model state', 'POST /sign-up', rejected('email taken'), asForm('email=taken@example.com')],
    ['a custom binder', 'GET /paints?colour=ff8800', { rgb: 0xff8800 }],
    ['limits', `GET /offers?shops=${Array(1001).fill(1)}`, rejected('shops limit_exceeded')],
  ]);
});

describe('the README', () => {
  const app = new TestApp('express');
  beforeAll(async () => (app.nest = await createApp()).listen(0, '127.0.0.1'));
  afterAll(() => app.nest.close());

  it('shows real responses', async () => {
    const exchanges = [
      ...readFileSync('README.md', 'utf8').matchAll(/^\$ curl 'localhost:3000(.+)'\n([^$`]+)/gm),
    ];
    expect(exchanges).toHaveLength(2);
    for (const [, path, response] of exchanges) {
      expect((await app.send(`GET ${path}`)).json).toEqual(JSON.parse(response));
    }
  });

  it('and its app can be documented', async () => {
    expect((await app.outcome('GET /docs-json')).paths['/events'].get.parameters).toHaveLength(9);
  });
});

onBothAdapters(
  'the recipes',
  {
    controllers: controllersIn(recipes),
    providers: [recipes.VenuesService],
    options: { warnings: 'throw' },
    setup: signIn,
  },
  (app) => {
    app.answers([
      ['a pair', 'GET /members?member=1%7CAnn', { member: { id: 1, name: 'Ann' } }],
      ['a pair is validated', 'GET /members?member=0%7CAnn', rejected('member.id min')],
      [
        'a range',
        'GET /stays?from=2021-04-01&to=2021-04-08',
        { from: '2021-04-01T00:00:00.000Z', to: '2021-04-08T00:00:00.000Z' },
      ],
      ['a range with both ends wrong', 'GET /stays?from=x', rejected('from invalid_value', 'to required')],
      [
        'a range that runs backwards',
        'GET /stays?from=2021-04-08&to=2021-04-01',
        rejected('to invalid_value'),
      ],
      [
        'a value from the session',
        'POST /projects',
        { title: 'A', accountId: 7 },
        asJson({ title: 'A', accountId: 1 }, signedIn.headers),
      ],
      ['no session', 'POST /projects', answered(401, 'accountId required'), asJson({ title: 'A' })],
      ['an entity', 'GET /venues/1', { id: 1, name: 'Boathouse' }],
      ['no such entity', 'GET /venues/2', answered(404, 'id required')],
      ['a bad id', 'GET /venues/x', rejected('id invalid_value')],
      ['combined decorators', 'GET /articles?tag=a,b,a&limit=5', { tags: ['a', 'b'], size: 5 }],
      ['their rules', 'GET /articles?limit=51', rejected('tag required', 'limit max')],
      ['a polymorphic model', 'POST /payments', { byCard: true }, asJson({ method: 'card', last4: '4242' })],
      ['its other variant', 'POST /payments', rejected('iban isIBAN'), asForm('method=bank&iban=x')],
      ['a guard', 'GET /invoices?account_id=7', { accountId: 7 }, signedIn],
      [
        'a second spelling does not pass it',
        'GET /invoices?accountId=7&ACCOUNTID=8',
        answered(403),
        signedIn,
      ],
    ]);
  },
);

describe('the recipes that need no app', () => {
  it('a conditional field', async () => {
    expect(await bind(query('pickUp=on'), recipes.Delivery)).toEqual({ pickUp: true });
    expect(await bind(query(''), recipes.Delivery)).toEqual(refused('address required'));
  });

  it("a user's decorator", async () => {
    expect(await bind(query('airport=osl'), recipes.Flight, {}, recipes.upperCaseOptions)).toEqual({
      airport: 'OSL',
    });
  });

  it('an app-wide date format', async () => {
    expect(await bind(query('at=17.5.2021+12:00'), Date, { name: 'at' }, recipes.norwegianDates)).toEqual(
      new Date('2021-05-17T10:00Z'),
    );
  });

  it('a generic search', async () => {
    expect(await bind(query('sort_by=NAME&minCapacity=5'), recipes.VenueSearch)).toEqual({
      sortBy: 'name',
      order: 'asc',
      page: 1,
      minCapacity: 5,
    });
    expect(await bind(query('sortBy=password'), recipes.VenueSearch)).toEqual(
      refused('sortBy invalid_value'),
    );
  });

  it('a translation', async () => {
    const request = { headers: { 'accept-language': 'de' } };
    expect(await messages(request, String, { name: 'q', required: true }, inGerman)).toEqual(['q fehlt']);
  });
});

onBothAdapters(
  'the reference pages',
  {
    controllers: controllersIn(reference),
    options: { ...reference.withClaims, ...reference.withXml, warnings: 'throw' },
    setup: signIn,
  },
  (app) => {
    app.answers([
      [
        'a model',
        'POST /shops/3/orders',
        { shopId: 3, tenant: 't', lines: [{ sku: 'a', quantity: 1 }] },
        asForm('lines[0].sku=a&discount=9', { 'x-tenant': 't' }),
      ],
      [
        'parameters',
        'GET /events/1/sales?sold:gte=2021-04-01&limit=5&currency=NOK',
        { id: 1, sold: { gte: '2021-04-01T00:00:00.000Z' }, size: 5, currency: 'NOK' },
      ],
      ['a patch', 'PATCH /products/1', { title: 'Mug', stock: 5, note: null }, asJson({ note: null })],
      ['validate', 'GET /users?age=200&name=ADMIN', rejected('age max', 'name reserved')],
      ['a custom source', 'GET /reports', { level: 2 }, signedIn],
      ['XML', 'POST /lines', { sku: '007', quantity: 1 }, asXml('<line sku="007"/>')],
      ['an XSD', 'POST /lines', rejected(' schema_violation'), asXml('<line/>')],
    ]);

    it('a format', async () =>
      expect((await app.send('GET /legacy?page=x')).json).toEqual({ invalid: ['page'] }));
  },
);
