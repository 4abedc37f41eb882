import { createHmac } from 'node:crypto';
import { colonSuffixed, date, listQuery, ModelBinder } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { asJson, onBothAdapters, rejected } from '../support/app.js';
import { Customer, ProjectsService, TasksController, WebhooksController } from './questions.js';

process.env.WEBHOOK_SECRET = 'secret';

const signIn = (app: any) =>
  app.useGlobalGuards({
    canActivate(context: any) {
      const request = context.getArgByIndex(0);
      if (request.headers.account) request.user = { accountId: Number(request.headers.account) };
      return true;
    },
  });

onBothAdapters(
  'the answers to common questions',
  {
    controllers: [TasksController, WebhooksController],
    providers: [ProjectsService],
    options: { warnings: 'throw' },
    setup: signIn,
    nest: { rawBody: true },
  },
  (app) => {
    const task = { title: 'Paint', projectId: 1 };
    app.answers([
      ["the user's project", 'POST /tasks', task, asJson(task, { account: '7' })],
      [
        "another user's project",
        'POST /tasks',
        rejected('projectId unknown_project'),
        asJson(task, { account: '8' }),
      ],
      ['no user', 'POST /tasks', rejected('projectId unknown_project'), asJson(task)],
    ]);

    it('checks a signature against the bytes that were sent', async () => {
      const body = '{ "orderId":   "A\\u0031" }';
      const send = (signature: string) =>
        app.send('POST /webhooks/payments', { ...asJson({}, { 'x-signature': signature }), body });
      const sign = (text: string) => createHmac('sha256', 'secret').update(text).digest('hex');
      expect((await send(sign(body))).json).toEqual({ paid: 'A1' });
      for (const wrong of [sign('{"orderId":"A1"}'), 'zz']) expect((await send(wrong)).status).toBe(401);
    });
  },
);

it.each([
  [{}, ['address', 'deliveryAddresses']],
  [{ address: null, deliveryAddresses: [] }, ['address', 'deliveryAddresses']],
  [{ address: {}, deliveryAddresses: [{}] }, ['address', 'deliveryAddresses[0].city']],
  [{ address: { city: 'Oslo' }, deliveryAddresses: [{ city: 'Oslo' }] }, []],
])('requires a nested object in %j', async (sent, keys) => {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: { name: 'Ann', ...sent },
  };
  const { modelState } = await new ModelBinder().bind(request, Customer);
  expect(modelState.errors).toMatchObject(keys.map((key) => ({ key, code: 'required' })));
});

it('reads a day as its start in colonSuffixed, and as the whole day in listQuery', async () => {
  const [binder, request] = [new ModelBinder(), { url: '/?created:lte=2021-04-30' }];
  expect((await binder.bind(request, colonSuffixed(date()), { name: 'created' })).value).toEqual({
    lte: new Date('2021-04-30'),
  });
  expect((await binder.bind(request, listQuery({ filters: { created: date() } }))).value!.filters).toEqual({
    created: { lt: new Date('2021-05-01') },
  });
});
