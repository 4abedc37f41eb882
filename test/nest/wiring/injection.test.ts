import { Controller, Get, Inject, Injectable, Module, Req, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { IsString, useContainer, Validate, ValidatorConstraint } from 'class-validator';
import {
  BindWith,
  FromQuery,
  FromRequest,
  list,
  ModelBinder,
  ParamBindingModule,
  type BindingContext,
} from 'nestjs-param-binding';
import { afterAll, describe, expect, it } from 'vitest';
import { answered, onBothAdapters, rejected, TestApp } from '../../support/app.js';

@Injectable()
class Names {
  taken = ['root'];
}

@Injectable({ scope: Scope.REQUEST })
class Visit {
  seen: string[] = [];
  constructor(@Inject(REQUEST) readonly request: any) {}
}

@Injectable()
class CountingBinder {
  calls = 0;
  constructor(readonly names: Names) {}
  bind({ executionContext }: BindingContext) {
    return [this.names.taken[0], ++this.calls > 0, executionContext.getHandler()?.name];
  }
}

/** Request-scoped through its dependency, and listed nowhere. */
@Injectable()
class VisitBinder {
  constructor(readonly visit: Visit) {}
  bind(context: BindingContext) {
    this.visit.seen.push(context.text()!);
    return `${this.visit.request.headers['x-who']}:${this.visit.seen.length}`;
  }
}

@Injectable({ scope: Scope.TRANSIENT })
class TransientBinder {
  bind() {
    return 'transient';
  }
}

@Injectable()
class FreeName {
  readonly code = 'taken';
  constructor(readonly names: Names) {}
  validate(name: string) {
    return this.names.taken.includes(name) ? 'Taken' : undefined;
  }
}

@Injectable()
@ValidatorConstraint({ name: 'free', async: true })
class FreeConstraint {
  constructor(readonly names: Names) {}
  async validate(name: string) {
    return !this.names.taken.includes(name);
  }
}

@Injectable()
class SuffixPipe {
  constructor(readonly names: Names) {}
  transform(value: string, { data, metatype }: any) {
    return [value, this.names.taken[0], data, metatype.name];
  }
}

@Injectable({ scope: Scope.REQUEST })
class WhoSource {
  constructor(@Inject(REQUEST) readonly request: any) {}
  read() {
    return { who: this.request.headers['x-who'] };
  }
}

class SignUp {
  @IsString() @Validate(FreeConstraint) name!: string;
}

@Controller()
class Routes {
  constructor(readonly binder: ModelBinder) {}
  @Get('unlisted') unlisted(@BindWith(CountingBinder) value: unknown) {
    return value;
  }
  @Get('manual') async manual(@Req() request: object) {
    return (await this.binder.bind(request, CountingBinder)).value;
  }
  @Get('visits') visits(
    @BindWith(list(VisitBinder), 'v') visits: string[],
    @BindWith(TransientBinder) other: string,
  ) {
    return [...visits, other];
  }
  @Get('validator') validator(@FromQuery({ name: 'name', validate: [FreeName] }) name: string) {
    return [name];
  }
  @Get('constraint') constraint(@FromQuery() signUp: SignUp) {
    return signUp;
  }
  @Get('pipe') pipe(@FromQuery('s', SuffixPipe) s: string) {
    return s;
  }
  @Get('source') source(@FromRequest({ from: 'who', name: 'who' }) who: string) {
    return [who];
  }
}

@Controller('scoped')
class ScopedRoutes {
  constructor(readonly visit: Visit) {}
  @Get() find(@BindWith(VisitBinder, 'v') _v: string) {
    return this.visit.seen;
  }
}

@Module({ controllers: [Routes, ScopedRoutes], providers: [Names, Visit, TransientBinder, FreeConstraint] })
class FeatureModule {}

const who = (name: string) => ({ headers: { 'x-who': name } });

onBothAdapters(
  'classes from the container',
  {
    imports: [FeatureModule],
    options: { customSources: { who: WhoSource } },
    setup: (app) => useContainer(app.select(FeatureModule), { fallbackOnErrors: true }),
  },
  (app) => {
    app.answers([
      ["are created in the controller's module", 'GET /unlisted', ['root', true, 'unlisted']],
      ['or for ModelBinder in one that has their dependencies', 'GET /manual', ['root', true, null]],
      ['are made once for each request', 'GET /visits?v=a&v=b', ['ann:1', 'ann:2', 'transient'], who('ann')],
      ['and anew for the next', 'GET /visits?v=a', ['bo:1', 'transient'], who('bo')],
      ["share a request-scoped controller's instances", 'GET /scoped?v=a', ['a']],
      ['may be validators', 'GET /validator?name=root', rejected('name taken')],
      ['may be class-validator constraints', 'GET /constraint?name=root', rejected('name free')],
      ['may be pipes', 'GET /pipe?s=a', ['a', 'root', 's', 'String']],
      ['may be request-scoped sources', 'GET /source', ['cy'], who('cy')],
    ]);
  },
);

describe('ParamBindingModule', () => {
  @Controller()
  class Count {
    @Get() count(@FromQuery('n') n: number) {
      return [n];
    }
  }
  @Module({ providers: [{ provide: 'status', useValue: 422 }], exports: ['status'] })
  class ConfigModule {}
  @Injectable()
  class OptionsFactory {
    constructor(@Inject('status') readonly status: number) {}
    create() {
      return { errorStatus: this.status + 1 };
    }
  }
  const apps: TestApp[] = [];
  afterAll(() => Promise.all(apps.map((app) => app.nest.close())));

  it('keeps the options of apps that share a process and a controller apart', async () => {
    const modules = [
      ParamBindingModule.forRoot(),
      ParamBindingModule.forRootAsync({
        imports: [ConfigModule],
        inject: ['status'],
        useFactory: async (errorStatus: number) => ({ errorStatus }),
      }),
      ParamBindingModule.forRootAsync({ imports: [ConfigModule], useClass: OptionsFactory }),
    ];
    for (const module of modules) {
      apps.push(
        await new TestApp('express').start({ controllers: [Count], imports: [module], ownModule: true }),
      );
    }
    const outcomes = await Promise.all(apps.map((app) => app.outcome('GET /?n=x')));
    expect(outcomes).toEqual([400, 422, 423].map((status) => answered(status, 'n invalid_value')));
  });

  it("is not needed by a unit test that only calls a controller's methods", async () => {
    const module = await Test.createTestingModule({ controllers: [Count] }).compile();
    expect(module.get(Count).count(1)).toEqual([1]);
  });

  it('gives a ModelBinder to a testing module with no HTTP app', async () => {
    const builder = Test.createTestingModule({ imports: [ParamBindingModule.forRoot()], providers: [Names] });
    const module = await (
      await builder
        .overrideProvider(Names)
        .useValue({ taken: ['stub'] })
        .compile()
    ).init();
    expect((await module.get(ModelBinder).bind({}, CountingBinder)).value?.[0]).toBe('stub');
    await module.close();
  });
});
