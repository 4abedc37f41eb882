import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { AppModule } from '../../sample/app.module.js';
import {
  answered,
  asForm,
  asJson,
  asMultipart,
  asXml,
  rejected,
  startupWarnings,
  TestApp,
} from '../support/app.js';
import { PNG } from '../uploads/support.js';

it('the sample starts with no warning', async () =>
  expect(await startupWarnings({ imports: [AppModule], ownModule: true })).toEqual([]));

describe('the sample', () => {
  const app = new TestApp('express');
  beforeAll(() => app.start({ imports: [AppModule], ownModule: true, withoutInterceptor: true }));
  afterAll(() => app.nest.close());

  it.each([
    ['', [1, 2, 3, 4, 5, 6]],
    ['q=jazz&created:gte=2021-04-01T14:12:56+01:00&categoryIds=1,2', [2, 3]],
    ['created:lt=2021-04-02&page=2&page_size=1', [2]],
    ['title:contains=JAZZ&q=night&created:lte=2021-04-20', [3]],
    ['title:contains=jazz&sort=-created&size=2', [4, 3]],
    ['q=%25', []],
  ])('finds events by "%s"', async (search, ids) => {
    expect((await app.outcome(`GET /events?${search}`)).map(({ id }: any) => id)).toEqual(ids);
  });

  it('scrolls through a search with a cursor', async () => {
    const first = await app.outcome('GET /events/feed?q=jazz&sort=-created&size=3');
    expect(first.items.map(({ id }: any) => id)).toEqual([4, 3, 2]);
    expect(
      await app.outcome(`GET /events/feed?q=jazz&sort=-created&cursor=${first.nextCursor}`),
    ).toMatchObject({ items: [{ id: 1 }], nextCursor: null });
  });

  it('takes a poster and shows it', async () => {
    const upload = (content: string | Buffer) =>
      asMultipart([['image', content, { name: 'p.jpg', type: 'image/jpeg' }]]);
    expect((await app.send('GET /events/1/poster')).status).toBe(404);
    expect(await app.outcome('POST /events/1/poster', upload('<script>'))).toEqual(
      rejected('image invalid_value'),
    );
    const { url } = await app.outcome('POST /events/1/poster', upload(PNG));
    expect((await app.send(`GET ${url}`)).headers).toMatchObject({
      'content-type': 'image/png',
      'content-length': String(PNG.length),
    });
  });

  const order = {
    reference: 'A1',
    placedAt: '2021-04-01T00:00:00.000Z',
    giftWrap: false,
    lines: [{ sku: '007', quantity: 2, price: '9.50' }],
  };
  const booking = asMultipart(
    [
      ['name', 'Ann'],
      ['email', 'ann@example.com'],
      ['lines[0].eventId', '3'],
      ['lines[0].seats', '2'],
      ['poster', 'x', { name: 'p.png', type: 'image/png' }],
    ],
    { 'x-tenant': 'choir' },
  );
  app.answers([
    ['leads to its pages', 'GET /', expect.stringMatching(/href="\/docs".*href="\/bookings\/new"/s)],
    ['refuses a mistyped filter', 'GET /events?titel=jazz', rejected('titel unknown_key')],
    ['answers 404 for an unknown event', 'GET /events/99', answered(404, 'id required')],
    [
      'creates an event, but not with its id',
      'POST /events',
      expect.objectContaining({ id: 7, seatsLeft: 100 }),
      asJson({ id: 1, title: 'Choir', categoryId: 1, startsAt: '2022-01-01' }),
    ],
    [
      'patches an event',
      'PATCH /events/1',
      expect.objectContaining({ id: 1, seatsLeft: 5, categoryId: 1 }),
      asJson({ seatsLeft: 5, id: 9 }),
    ],
    ['refuses a bad patch', 'PATCH /events/1', rejected('title required'), asForm('title=')],
    [
      'books with a tenant and a poster',
      'POST /bookings',
      expect.objectContaining({ tenant: 'choir', poster: 'p.png', lines: [{ eventId: 3, seats: 2 }] }),
      booking,
    ],
    [
      'refuses more seats than are left',
      'POST /bookings',
      rejected('lines sold_out'),
      asJson({ name: 'A', email: 'a@example.com', lines: [{ eventId: 2, seats: 9 }] }, { 'x-tenant': 't' }),
    ],
    ['takes an order as JSON', 'POST /orders', order, asJson(order)],
    [
      'and as XML',
      'POST /orders',
      order,
      asXml(
        '<order reference="A1" placedAt="2021-04-01"><lines><line sku="007" quantity="2" price="9.50"/></lines></order>',
      ),
    ],
    ['finds orders by a schema', 'GET /orders?sku=1,007&placed:gte=2021-04-01&gift_wrap=no', [order, order]],
    ['or none', 'GET /orders?placed:lt=2021-04-01', []],
  ]);

  it('shows the form again with escaped values and each error beside its field', async () => {
    const { status, text } = await app.send(
      'POST /bookings/new',
      asForm(
        'name="><b>&email=a@example.com&lines[0].eventId=3&lines[0].seats=two&newsletter=true&newsletter=false',
      ),
    );
    expect(status).toBe(400);
    expect(text).toContain('value="&#34;&#62;&#60;b&#62;"');
    expect(text).toContain('value="two"></label><p class="error">Number of seats must be an integer</p>');
    expect(text).toMatch(/value="3" selected.*value="true" checked/s);
  });
});
