import { createRequire } from 'node:module';
import { Body, Controller, Get, Injectable, Post, Query, UsePipes, ValidationPipe } from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { IntersectionType, OmitType, PartialType } from '@nestjs/mapped-types';
import * as classTransformer from 'class-transformer';
import { Exclude, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { I18nValidationPipe } from 'nestjs-i18n';
import { FastValidationPipe, withFastValidation } from 'nestjs-param-binding';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { asJson, onBothAdapters } from '../support/app.js';

const USUAL = { whitelist: true, transform: true };
const run = (pipe: ValidationPipe, metatype: any, value: unknown) =>
  pipe
    .transform(structuredClone(value), { type: 'body', metatype })
    .catch((error) => ({ thrown: error.errors ?? error.response ?? error }));

/** A class is compiled in its second request, so this sends each value three times. */
async function expectSame(fast: ValidationPipe, nests: ValidationPipe, type: unknown, ...values: unknown[]) {
  for (const value of [...values, ...values, ...values]) {
    expect(await run(fast, type, value)).toStrictEqual(await run(nests, type, value));
  }
}

class Line {
  @Type(() => Number) @cv.IsInt() @cv.Min(1) qty = 1;
}
class Order {
  @Transform(({ value }) => value?.trim?.()) @cv.IsEmail() email!: string;
  @cv.IsOptional() @Type(() => Line) @cv.ValidateNested({ each: true }) lines?: Line[];
}
const VALID = { email: ' a@b.org ', lines: [{ qty: '2', other: 1 }, {}], other: 1 };
const INVALID = { email: 'a', lines: [{ qty: 0 }, 5] };

afterEach(() => vi.restoreAllMocks());

@Injectable()
class Names {
  isTaken = (name: string) => name === 'taken';
}
@Injectable()
@cv.ValidatorConstraint({ name: 'free' })
class IsFree {
  constructor(private readonly names: Names) {}
  validate = async (name: string) => !this.names.isTaken(name);
  defaultMessage = () => 'name is taken';
}
class Signup {
  @cv.IsString() @cv.Validate(IsFree) name!: string;
}

@Controller()
class Routes {
  @Post('order') order(@Body() order: Order) {
    return order;
  }
  @Get('line') @UsePipes(FastValidationPipe) line(@Query() line: Line, @Query('n') n: number) {
    return { line, n };
  }
  @Post('signup') signup(@Body() signup: Signup) {
    return signup;
  }
}

onBothAdapters(
  'FastValidationPipe in an app with no ParamBindingModule',
  {
    controllers: [Routes],
    providers: [Names, IsFree, { provide: APP_PIPE, useValue: new FastValidationPipe(USUAL) }],
    ownModule: true,
    withoutInterceptor: true,
  },
  (app) => {
    const thrice = async (line: string, body?: object) => {
      const answers = [];
      for (let count = 0; count < 3; count++) answers.push((await app.send(line, body && asJson(body))).json);
      expect(answers).toEqual([answers[0], answers[0], answers[0]]);
      return answers[0];
    };
    it('transforms and strips a body', async () => {
      expect(await thrice('POST /order', VALID)).toEqual({
        email: 'a@b.org',
        lines: [{ qty: 2 }, { qty: 1 }],
      });
    });
    it("answers in Nest's format", async () => {
      expect(await thrice('POST /order', { email: 'a' })).toEqual({
        statusCode: 400,
        error: 'Bad Request',
        message: ['email must be an email'],
      });
    });
    it('can be created by Nest, and converts single values', async () => {
      expect(await thrice('GET /line?qty=3&n=4')).toEqual({ line: { qty: 3 }, n: 4 });
    });
    it("takes a rule's class from Nest's container", async () => {
      cv.useContainer(app.nest, { fallbackOnErrors: true });
      const answers = [
        await thrice('POST /signup', { name: 'taken' }),
        await thrice('POST /signup', { name: 'a' }),
      ];
      cv.useContainer(undefined as never);
      expect(answers).toMatchObject([{ message: ['name is taken'] }, { name: 'a' }]);
    });
  },
);

describe('the search through all of the rules in the app', () => {
  const searchesBy = async (pipe: ValidationPipe) => {
    for (const value of [VALID, INVALID]) await run(pipe, Order, value);
    const search = vi.spyOn(cv.MetadataStorage.prototype, 'getTargetValidationMetadatas');
    for (const value of [VALID, INVALID]) await run(pipe, Order, value);
    return search.mock.calls.length;
  };
  it('is not repeated, even after another pipe has been created', async () => {
    const pipe = new FastValidationPipe(USUAL);
    new ValidationPipe();
    expect(await searchesBy(pipe)).toBe(0);
  });
  it("is left as it is for Nest's own pipe", async () => {
    new FastValidationPipe();
    expect(await searchesBy(new ValidationPipe(USUAL))).toBeGreaterThan(0);
  });
  it('is repeated with a version of Nest that we have not tested', async () => {
    vi.resetModules();
    vi.doMock('../../lib/internals/assumptions.js', async (original) => ({
      ...(await original<object>()),
      installedVersion: () => '13.0.0',
    }));
    const fresh = await import('nestjs-param-binding');
    vi.doUnmock('../../lib/internals/assumptions.js');
    vi.resetModules();
    expect(await searchesBy(new fresh.FastValidationPipe(USUAL))).toBeGreaterThan(0);
  });
});

describe('a decorator that is applied after the first requests', () => {
  it.each<[string, (parent: any, child: any) => void]>([
    ['a rule', (_, child) => cv.MinLength(2)(child.prototype, 'name')],
    ["a parent's rule", (parent) => cv.IsInt()(parent.prototype, 'age')],
    ['a transform', (_, child) => Transform(() => 'changed')(child.prototype, 'name')],
    ['another type', (_, child) => Type(() => Number)(child.prototype, 'name')],
    ["a parent's exclusion", (parent) => Exclude()(parent.prototype, 'name')],
  ])('counts if it is %s', async (_, decorate) => {
    class Parent {}
    class Child extends Parent {
      @Type(() => String) @cv.IsString() name!: string;
    }
    const [fast, nests] = [new FastValidationPipe(USUAL), new ValidationPipe(USUAL)];
    await expectSame(fast, nests, Child, { name: '1' });
    const before = await run(fast, Child, { name: '1' });
    decorate(Parent, Child);
    await expectSame(fast, nests, Child, { name: '1' });
    expect(await run(fast, Child, { name: '1' })).not.toEqual(before);
  });
});

describe('a custom package', () => {
  afterEach(() => void new ValidationPipe());
  const packages = () => ({
    validatorPackage: { ...cv, validate: vi.fn(async () => []) },
    transformerPackage: { ...classTransformer, plainToInstance: vi.fn(classTransformer.plainToInstance) },
  });
  it.each([
    ['its own', (options: object) => new FastValidationPipe(options)],
    [
      "a later pipe's, as with Nest's pipe",
      (options: object) => [new FastValidationPipe(), new ValidationPipe(options)][0],
    ],
  ])('is used if it is %s', async (_, create) => {
    const custom = packages();
    const pipe = create(custom);
    for (let count = 0; count < 3; count++) expect(await run(pipe, Order, INVALID)).toEqual(INVALID);
    expect(custom.validatorPackage.validate).toHaveBeenCalledTimes(3);
    expect(custom.transformerPackage.plainToInstance).toHaveBeenCalledTimes(3);
  });
  it("includes a spy on class-validator's validate", async () => {
    const spy = vi.spyOn(createRequire(import.meta.url)('class-validator').Validator.prototype, 'validate');
    const pipe = new FastValidationPipe();
    for (let count = 0; count < 3; count++) await run(pipe, Order, VALID);
    expect(spy).toHaveBeenCalledTimes(3);
  });
});

describe('a subclass', () => {
  it.each([
    'transform',
    'validate',
    'toValidate',
    'stripProtoKeys',
    'closeArrayGaps',
    'findNestedBinaryValues',
    'isBinary',
  ])('has its own %s called as often as before', async (step) => {
    const counts = [];
    for (const make of [
      (extend: any) => extend(ValidationPipe),
      (extend: any) => extend(FastValidationPipe),
      (extend: any) => withFastValidation(extend(ValidationPipe)),
    ]) {
      let count = 0;
      const Pipe = make(
        (Base: any) =>
          class extends Base {
            [step](...args: unknown[]) {
              return (count++, super[step](...args));
            }
          },
      );
      const pipe = new Pipe(USUAL);
      for (const value of [VALID, INVALID, VALID]) await run(pipe, Order, value);
      counts.push(count);
    }
    expect(counts).toEqual([counts[0], counts[0], counts[0]]);
    expect(counts[0]).toBeGreaterThan(0);
  });

  it('may change the options for each request', async () => {
    class Grouped {
      @cv.IsInt({ groups: ['a'] }) a!: number;
      @cv.IsInt({ groups: ['b'] }) b!: number;
    }
    class ByRole extends ValidationPipe {
      override transform(value: any, metadata: any) {
        this.validatorOptions.groups = [value.role];
        return super.transform(value, metadata);
      }
    }
    await expectSame(new (withFastValidation(ByRole))(), new ByRole(), Grouped, { role: 'a' }, { role: 'b' });
  });

  it("from nestjs-i18n gives the same errors, and keeps its class's name", async () => {
    const Fast = withFastValidation(I18nValidationPipe);
    expect([Fast.name, new Fast() instanceof I18nValidationPipe]).toEqual(['I18nValidationPipe', true]);
    await expectSame(new Fast(USUAL), new I18nValidationPipe(USUAL), Order, VALID, INVALID);
  });
});

it('mapped types give the same results', async () => {
  class Mapped extends IntersectionType(PartialType(OmitType(Order, ['lines'])), Line) {}
  await expectSame(new FastValidationPipe(USUAL), new ValidationPipe(USUAL), Mapped, {}, VALID, INVALID, {
    qty: 'x',
  });
});

it('input from an earlier pipe gives the same results', async () => {
  const circular: any = { email: 'a@b.org' };
  circular.self = circular;
  const options = { ...USUAL, transformOptions: { enableCircularCheck: true } };
  await expectSame(new FastValidationPipe(options), new ValidationPipe(options), Order, circular, {
    lines: [new Uint8Array(2)],
  });
});

it("a property's name is never taken for code", async () => {
  class Odd {}
  const name = '"]; throw 1; //\u2028`${';
  cv.IsInt()(Odd.prototype, name);
  await expectSame(
    new FastValidationPipe(USUAL),
    new ValidationPipe(USUAL),
    Odd,
    { [name]: 1 },
    { [name]: 'x' },
  );
});

describe('app code that does unusual things', () => {
  const pipes = (options: object = USUAL) =>
    [new FastValidationPipe(options), new ValidationPipe(options)] as const;

  it('has no getter called that ValidationPipe would not call', async () => {
    class Dto {
      @cv.IsString() name!: string;
      @cv.Allow()
      @Transform(({ value }) =>
        Object.defineProperty({}, 'parsed', { enumerable: true, get: () => JSON.parse(value) }),
      )
      text: unknown;
    }
    const get = vi.fn();
    Object.defineProperty(Dto.prototype, 'upper', { enumerable: true, get });
    const [fast, nests] = pipes();
    for (let count = 0; count < 3; count++) {
      expect(await run(fast, Dto, { text: '{' })).toEqual(await run(nests, Dto, { text: '{' }));
    }
    expect(get).not.toHaveBeenCalled();
  });

  it('may remove a member from an enum', async () => {
    const allowed: Record<string, string> = { A: 'a', B: 'b' };
    class Dto {
      @cv.IsEnum(allowed) choice!: string;
    }
    await expectSame(...pipes(), Dto, { choice: 'b' });
    delete allowed.B;
    await expectSame(...pipes(), Dto, { choice: 'b' });
  });

  it('may use options that JSON cannot tell apart', async () => {
    const [first, second]: any[] = [Symbol(), Symbol()];
    class Dto {
      @classTransformer.Expose({ until: 2 })
      @cv.IsString({ groups: [first] })
      @cv.IsInt({ groups: [second] })
      old: unknown;
    }
    for (const version of [undefined, Infinity, NaN]) {
      await expectSame(...pipes({ transform: true, transformOptions: { groups: [], version } }), Dto, {
        old: 'a',
      });
    }
    for (const group of [first, second]) await expectSame(...pipes({ groups: [group] }), Dto, { old: 'a' });
  });

  it('may choose the groups in a transform', async () => {
    class Dto {
      @Transform(({ value, options }) => ((options.groups = [value]), value)) @cv.Allow() kind!: string;
      @Transform(({ value }) => `${value}!`, { groups: ['loud'] }) @cv.Allow() text!: string;
    }
    await expectSame(...pipes(), Dto, { kind: 'loud', text: 'a' }, { kind: 'quiet', text: 'a' });
  });
});
