import {
  Catch,
  Controller,
  ForbiddenException,
  Get,
  Injectable,
  Post,
  Query,
  Redirect,
  UseFilters,
  UseInterceptors,
} from '@nestjs/common';
import { APP_FILTER, APP_INTERCEPTOR, HttpAdapterHost } from '@nestjs/core';
import {
  BindWith,
  FromQuery,
  ModelBindingException,
  RejectUnknownKeys,
  RequiredParam,
  RequireParams,
  RespondWithModelErrors,
  type ModelError,
} from 'nestjs-param-binding';
import { of, throwError, lastValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { answered, asJson, onBothAdapters, rejected } from '../support/app.js';

let handled = 0;

@Injectable()
@Catch(ModelBindingException)
class OwnFilter {
  constructor(private readonly host: HttpAdapterHost) {}
  catch(exception: ModelBindingException, args: any) {
    const own = {
      keys: exception.errors.map(({ key }) => key),
      title: (exception.getResponse() as any).title,
    };
    this.host.httpAdapter.reply(args.getArgByIndex(1), own, 418);
  }
}

@Injectable()
class KeysFormat {
  constructor(readonly host: HttpAdapterHost) {}
  format(errors: ModelError[], { status }: { status: number }) {
    return { body: { status, keys: errors.map(({ key }) => key), injected: !!this.host } };
  }
}

const using = (errorFormat: any) => UseInterceptors(new RespondWithModelErrors({ errorFormat }));
const throwing = (error: Error) => BindWith({ bind: () => Promise.reject(error) });

@Controller()
class Routes {
  @Get('n') n(@FromQuery('n') _n: number, @Query('s', RequiredParam) _s: string) {
    handled++;
  }
  @Post('n') post(@FromQuery('n') _n: number) {}
  @Get('strict') @RejectUnknownKeys() strict(@FromQuery('n') _n: number) {}
  @Get('aspnet') @using('aspnet') aspnet(@FromQuery('__proto__', RequiredParam) _n: number) {}
  @Get('nest') @using('nest') nest(@FromQuery('n') _n: number) {}
  @Get('text') @using({ format: (errors: ModelError[]) => ({ body: errors[0].message }) }) text(
    @FromQuery('n') _n: number,
  ) {}
  @Get('class') @using(KeysFormat) injected(@FromQuery('n') _n: number) {}
  @Get('filtered') @UseFilters(OwnFilter) filtered(@FromQuery('n') _n: number) {}
  @Get('redirect') @Redirect('/elsewhere') redirect(@FromQuery('n') _n: number) {}
  @Get('guarded') @RequireParams('a') guarded() {}
  @Get('forbidden') forbidden(@throwing(new ForbiddenException()) _n: number) {}
  @Get('crash') crash(@throwing(new Error('connection string')) _n: number) {}
  @Get('thrown') thrown() {
    throw new ModelBindingException([{ key: 'k', source: 'body', code: 'taken', message: 'Taken' }]);
  }
}

const accepting = (accept: string) => ({ headers: { accept } });

onBothAdapters('RespondWithModelErrors', { controllers: [Routes] }, (app) => {
  it('writes a problem, and keeps the handler from running', async () => {
    const { status, headers, json } = await app.send('GET /n?N=x');
    expect([status, headers['content-type'], headers.vary, handled]).toEqual([
      400,
      'application/problem+json; charset=utf-8',
      'Accept',
      0,
    ]);
    expect(json).toEqual({
      type: 'about:blank',
      title: 'Bad Request',
      status: 400,
      detail: 'The request has 2 errors.',
      errors: [
        { key: 'N', source: 'query', code: 'invalid_value', message: 'N must be a number, such as 12.5' },
        { key: 's', source: 'query', code: 'required', message: 's is required' },
      ],
    });
  });

  it.each([
    ['application/xml', 'xml'],
    ['application/problem+xml, application/json;q=0.5', 'xml'],
    ['text/xml, */*;q=0.1', 'xml'],
    ['application/json, application/xml', 'json'],
    ['text/html,application/xml;q=0.9,*/*;q=0.8', 'json'],
    ['*/*', 'json'],
    ['image/png', 'json'],
  ])('answers Accept: %s in %s', async (accept, syntax) => {
    expect((await app.send('POST /n?n=x', asJson({}, { accept }))).headers['content-type']).toContain(
      `problem+${syntax}`,
    );
  });

  it("keeps a client's text as text in XML", async () => {
    const { text } = await app.send(
      `GET /strict?${encodeURIComponent('</key>&\u0001\r')}=1`,
      accepting('application/xml'),
    );
    expect(text).toContain('<errors><i><key>&lt;/key&gt;&amp;\ufffd&#13;</key><source>query</source>');
  });

  it.each([
    [
      'aspnet',
      'application/problem+json',
      {
        type: expect.any(String),
        title: expect.any(String),
        status: 400,
        errors: JSON.parse('{"__proto__":["__proto__ is required"]}'),
      },
    ],
    [
      'nest',
      'application/json',
      { statusCode: 400, message: ['n must be a number, such as 12.5'], error: 'Bad Request' },
    ],
    ['text', 'text/plain', 'n must be a number, such as 12.5'],
    ['class', 'application/json', { status: 400, keys: ['n'], injected: true }],
  ])('lets the innermost choose the format: %s', async (route, type, body) => {
    const { status, headers, json, text } = await app.send(`GET /${route}?n=x`);
    expect([status, headers['content-type']?.split(';')[0], json ?? text]).toEqual([400, type, body]);
  });

  it("yields to a filter of the app's", async () => {
    const { status, headers, json } = await app.send('GET /filtered?n=x', accepting('application/xml'));
    expect([status, headers['content-type'], json]).toEqual([
      418,
      'application/json; charset=utf-8',
      { keys: ['n'], title: 'Bad Request' },
    ]);
  });

  app.answers([
    ['does not redirect', 'GET /redirect?n=x', rejected('n invalid_value')],
    ["passes a binder's HttpException through", 'GET /forbidden', answered(403)],
    ["makes a binder's other exceptions a 500", 'GET /crash', answered(500)],
    ["formats a handler's own exception", 'GET /thrown', rejected('k taken')],
  ]);
});

const translate = ({ key, code }: ModelError, { headers }: any) =>
  headers['accept-language'] === 'de' && code !== 'taken' ? `${key} ist falsch` : undefined;
const german = { headers: { 'accept-language': 'de' } };

onBothAdapters(
  'errorStatus and translate',
  {
    controllers: [Routes],
    options: { errorStatus: 422, errorFormat: 'nest', translate },
    withoutInterceptor: true,
    providers: [{ provide: APP_INTERCEPTOR, useClass: RespondWithModelErrors }],
  },
  (app) => {
    it.each([
      ['n?n=x', ['n ist falsch', 's ist falsch']],
      ['guarded', ['a ist falsch']],
      ['thrown', ['Taken']],
    ])('apply to /%s', async (path, message) => {
      expect((await app.send(`GET /${path}`, german)).json).toEqual({
        statusCode: 422,
        message,
        error: 'Unprocessable Entity',
      });
    });
  },
);

onBothAdapters('with no interceptor', { controllers: [Routes], withoutInterceptor: true }, (app) => {
  it("the handler still does not run, and the format is Nest's", async () => {
    expect((await app.send('GET /n?n=x&s=1')).json).toEqual({
      statusCode: 400,
      message: ['n must be a number, such as 12.5'],
      error: 'Bad Request',
    });
    expect(handled).toBe(0);
  });
});

onBothAdapters(
  "an APP_FILTER of the app's",
  { controllers: [Routes], providers: [{ provide: APP_FILTER, useClass: OwnFilter }] },
  (app) => {
    app.answers([
      ['answers in our place', 'GET /n?n=x', answered(418)],
      ['also for a guard', 'GET /guarded', answered(418)],
    ]);
  },
);

describe('outside HTTP', () => {
  const context = { getType: () => 'rpc' } as any;
  it('the interceptor changes nothing', async () => {
    const error = new ModelBindingException([]);
    const interceptor = new RespondWithModelErrors();
    await expect(
      lastValueFrom(interceptor.intercept(context, { handle: () => throwError(() => error) })),
    ).rejects.toBe(error);
    expect(await lastValueFrom(interceptor.intercept(context, { handle: () => of(1) }))).toBe(1);
  });
});
