import {
  applyDecorators,
  ClassSerializerInterceptor,
  Controller,
  Get,
  Injectable,
  Module,
  Res,
  Sse,
  UseInterceptors,
  Version,
  VersioningType,
} from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { Exclude } from 'class-transformer';
import { IsInt, IsString } from 'class-validator';
import {
  BindAlias,
  BindRequired,
  BindWith,
  createBinderDecorator,
  FromQuery,
  FromRoute,
  int,
  list,
  ModelBinder,
  RequiredParam,
} from 'nestjs-param-binding';
import { of, retry } from 'rxjs';
import { expect, it } from 'vitest';
import { onBothAdapters, rejected } from '../support/app.js';

const Page = () => applyDecorators(BindAlias('p'), IsInt());
const Count = createBinderDecorator((name: string = 'count') => ({ name, binder: int() }));

class Login {
  @BindAlias('u') @IsString() user!: string;
  @Exclude({ toPlainOnly: true }) @IsString() password!: string;
  @Page() page: number = 1;
}

/** Replaces the method and copies no metadata, as hand-written decorators often do. */
const Wrapped = (): MethodDecorator => (_target, _key, descriptor: PropertyDescriptor) => {
  const original = descriptor.value;
  descriptor.value = function (...args: unknown[]) {
    return original.apply(this, args);
  };
};

abstract class Base {
  @Get('inherited/:id') inherited(@FromRoute('id') id: number) {
    return [id];
  }
  @Get('overridden') overridden(@FromQuery('n') n: string) {
    return [n];
  }
}

@Injectable()
class LazyService {
  constructor(readonly binder: ModelBinder) {}
}
@Module({ providers: [LazyService] })
class LazyModule {}

let attempts = 0;
let bindings = 0;
const counted = { bind: () => ++bindings };

@Controller('shop')
class Shop extends Base {
  constructor(readonly loader: LazyModuleLoader) {
    super();
  }
  @Get('overridden') override overridden(@FromQuery('m') m: string) {
    return [m];
  }
  @Get('v') @Version('2') second(@FromQuery('n') n: boolean) {
    return [n];
  }
  @Get('res') res(@FromQuery('n') n: number, @Res() response: any) {
    response.status(202).send([n]);
  }
  @Sse('events') events(@FromQuery('n') n: number) {
    return of({ data: { n } });
  }
  @Get('login') @UseInterceptors(ClassSerializerInterceptor) login(@FromQuery() login: Login) {
    return login;
  }
  @Get('wrapped') @Wrapped() wrapped(@Count(RequiredParam) count: number) {
    return [count];
  }
  @Get('stacked') stacked(
    @BindAlias('b') @BindRequired() @BindWith(int()) @FromQuery('a') a: number,
    @FromQuery('c') @BindAlias('d') c: number = 5,
  ) {
    return [a, c];
  }
  @Get('once') once(
    @BindWith(counted) first: number,
    @FromQuery('n') _n: number,
    @FromQuery('m') _m: number,
  ) {
    return [bindings - first];
  }
  @Get('retried')
  @UseInterceptors({ intercept: (_context: unknown, next: any) => next.handle().pipe(retry(1)) })
  retried(@BindWith(list(int()), 'n') numbers: number[], @FromQuery('m') m: number) {
    numbers.push(m);
    if (attempts++ % 2 === 0) throw new Error('try again');
    return numbers;
  }
  @Get('lazy') async lazy(@FromQuery('url') url: string) {
    const { binder } = (await this.loader.load(() => LazyModule)).get(LazyService);
    return [(await binder.bind({ url }, int(), { name: 'n' })).value];
  }
}

function setup(app: any, adapter: string) {
  app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
  if (adapter === 'express') {
    app.use(
      (request: any, _response: unknown, next: () => void) => (
        (request.url = request.url.replace('a=1', 'a=9')),
        next()
      ),
    );
  }
}

onBothAdapters('in a real app', { controllers: [Shop], setup }, (app) => {
  app.answers([
    ['an inherited handler binds', 'GET /api/v1/shop/inherited/3', [3]],
    ['an overriding one uses its own declarations', 'GET /api/v1/shop/overridden?n=1&m=2', ['2']],
    ['a versioned one binds', 'GET /api/v2/shop/v?n=off', [false]],
    ['@Res() gets values', 'GET /api/v1/shop/res?n=1', [1]],
    ['and errors', 'GET /api/v1/shop/res?n=x', rejected('n invalid_value')],
    [
      'ClassSerializerInterceptor sees an ordinary instance',
      'GET /api/v1/shop/login?u=a&password=b&p=2',
      { user: 'a', page: 2 },
    ],
    ['a wrapped method binds', 'GET /api/v1/shop/wrapped', rejected('count required')],
    [
      'decorators stack in any order, and a JavaScript default applies',
      'GET /api/v1/shop/stacked?b=2',
      [2, 5],
    ],
    ['the query is read as sent, not as middleware rewrote it', 'GET /api/v1/shop/stacked?a=1', [1, 5]],
    ['a retry gets fresh values', 'GET /api/v1/shop/retried?n=1&m=2', [1, 2]],
    ['all parameters are bound once', 'GET /api/v1/shop/once', [0]],
    ['a lazy module gets the ModelBinder', 'GET /api/v1/shop/lazy?url=/%3Fn=4', [4]],
    ['@Sse() refuses before the stream starts', 'GET /api/v1/shop/events?n=x', rejected('n invalid_value')],
  ]);

  it('@Sse() gets values', async () =>
    expect((await app.send('GET /api/v1/shop/events?n=1')).text).toContain('data: {"n":1}'));
});
