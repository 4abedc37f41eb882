import { createHmac } from 'node:crypto';
import fastifyCookie from '@fastify/cookie';
import { Controller, Get, Injectable, Post, Session } from '@nestjs/common';
import { IsInt, IsOptional, IsString } from 'class-validator';
import cookieParser from 'cookie-parser';
import session from 'express-session';
import {
  BindRequired,
  BindWith,
  FromCookie,
  FromHeader,
  FromQuery,
  FromRequest,
  FromRoute,
  FromSession,
  list,
} from 'nestjs-param-binding';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { asJson, onBothAdapters, rejected, TestApp } from '../support/app.js';

class User {
  get id() {
    return 7;
  }
}
class Cart {
  @IsInt() items!: number;
}
class Client {
  @IsOptional() @IsString() 'user-agent'?: string;
}
class Everywhere {
  @FromRoute() id!: number;
  @FromHeader('X-Tenant') @BindRequired() tenant!: string;
  @FromCookie() theme?: string;
  @FromRequest({ from: 'user', name: 'id' }) userId?: number;
  @FromRequest({ from: ['header', 'query'] }) lang?: string;
  @FromHeader() client?: Client;
  @IsOptional() @IsString() title?: string;
}

@Injectable()
class Claims {
  read() {
    return { level: '3' };
  }
}

@Controller()
class Routes {
  @Post('all/:id') all(@FromRequest() all: Everywhere) {
    return all;
  }
  @Post('wins/:id') wins(@FromRequest('id') id: number) {
    return { id };
  }
  @Get('headers') headers(
    @FromHeader('x-n') n: number,
    @FromHeader('x-tags') @BindWith(list(String)) tags: string[],
  ) {
    return { n, tags };
  }
  @Get('cookies') cookies(
    @FromCookie('a') a: string,
    @FromCookie({ name: 'cart', default: null }) cart: Cart,
  ) {
    return { a, cart };
  }
  @Get('claims') claims(@FromRequest({ from: 'claims', name: 'level' }) level: number) {
    return { level };
  }
  @Get('dotted') dotted(@FromQuery('hub.mode') mode: string, @FromQuery('page[size]') size: number) {
    return { mode, size };
  }
  @Post('login') login(@Session() stored: any) {
    Object.assign(stored, { cart: { items: 2 }, name: 'Ann' });
  }
  @Get('session') session(
    @FromSession('cart') cart: Cart,
    @FromSession('name') name: string,
    @FromSession('save') save: string,
  ) {
    return { cart, name, save };
  }
}

const headers = (given: Record<string, string | string[]>) => ({ headers: given });
const config = { controllers: [Routes], options: { customSources: { claims: Claims } } };
const signIn = (app: any) =>
  app.useGlobalGuards({ canActivate: (context: any) => !!(context.getArgByIndex(0).user = new User()) });

const COOKIE_CASES: Parameters<TestApp['answers']>[0] = [
  [
    'decodes a cookie, and keeps its plus',
    'GET /cookies',
    { a: 'é+b c', cart: null },
    headers({ cookie: 'A=x; a="%C3%A9+b%20c"' }),
  ],
  [
    'refuses a cookie with bad bytes',
    'GET /cookies',
    rejected('a invalid_value'),
    headers({ cookie: 'a=%E9' }),
  ],
  [
    'takes the first of two cookies that differ, as guards do',
    'GET /cookies',
    { a: '1', cart: null },
    headers({ cookie: 'a=1; a=2' }),
  ],
];

onBothAdapters('the parts of a request', { ...config, setup: signIn }, (app) => {
  app.answers([
    [
      'fill one model',
      'POST /all/3?lang=de&theme=no&userId=1',
      {
        id: 3,
        tenant: 't',
        theme: 'dark',
        userId: 7,
        lang: 'fr',
        client: { 'user-agent': 'curl' },
        title: 'A',
      },
      asJson(
        { id: 9, title: 'A', tenant: 'no' },
        { 'x-tenant': 't', cookie: 'theme=dark', lang: 'fr', 'user-agent': 'curl' },
      ),
    ],
    [
      'give way in the order of from',
      'POST /all/3?lang=de',
      { id: 3, tenant: 't', userId: 7, lang: 'de' },
      headers({ 'x-tenant': 't' }),
    ],
    [
      'do not take x_tenant for x-tenant',
      'POST /all/3',
      rejected('X-Tenant required'),
      headers({ x_tenant: 't' }),
    ],
    ['let the route win', 'POST /wins/1?id=2', { id: 1 }, asJson({ id: 3 })],
    [
      'join repeated header lists',
      'GET /headers',
      { n: 1, tags: ['a', 'b', 'c'] },
      headers({ 'x-n': ['1', '1'], 'x-tags': ['a,b', 'c'] }),
    ],
    [
      'refuse repeated headers that differ',
      'GET /headers',
      rejected('x-n conflicting_values'),
      headers({ 'x-n': ['1', '2'] }),
    ],
    ['include an injectable source', 'GET /claims?level=9', { level: 3 }],
    [
      'match declared names that are nested keys',
      'GET /dotted?hub.mode=a&page.size=2',
      { mode: 'a', size: 2 },
    ],
    ...COOKIE_CASES,
  ]);

  it('are named in errors', async () => {
    const { json } = await app.send('POST /all/x', asJson({ title: 1 }));
    expect(json.errors.map((error: any) => error.source)).toEqual(['route', 'header', 'body']);
  });
});

onBothAdapters(
  'with a cookie parser',
  {
    ...config,
    setup: (app, adapter) =>
      adapter === 'express' ? app.use(cookieParser('secret')) : app.register(fastifyCookie),
  },
  (app) => {
    app.answers(COOKIE_CASES);
    if (app.adapter !== 'express') return;
    const signature = createHmac('sha256', 'secret').update('ann').digest('base64').replace(/=+$/, '');
    app.answers([
      [
        'reads a signed cookie',
        'GET /cookies',
        { a: 'ann', cart: null },
        headers({ cookie: `a=${encodeURIComponent(`s:ann.${signature}`)}` }),
      ],
      [
        'refuses a forged signature',
        'GET /cookies',
        rejected('a invalid_value'),
        headers({ cookie: `a=${encodeURIComponent(`s:bob.${signature}`)}` }),
      ],
      [
        'reads a JSON cookie',
        'GET /cookies',
        { cart: { items: 2 } },
        headers({ cookie: `cart=${encodeURIComponent('j:{"items":2}')}` }),
      ],
    ]);
  },
);

describe('with express-session', () => {
  const app = new TestApp('express');
  beforeAll(() =>
    app.start({
      ...config,
      setup: (nest) => nest.use(session({ secret: 's', resave: false, saveUninitialized: false })),
    }),
  );
  afterAll(() => app.nest.close());

  it("reads the session's values, but not its methods", async () => {
    const cookie = (await app.send('POST /login')).headers['set-cookie']![0].split(';')[0];
    expect(await app.outcome('GET /session?name=Bo', headers({ cookie }))).toEqual({
      cart: { items: 2 },
      name: 'Ann',
    });
  });
});
