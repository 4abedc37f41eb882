// Compares FastValidationPipe with ValidationPipe on generated DTOs, options and inputs. It needs no test framework,
// so that the package check can also run it on other versions of Nest and class-validator.
import 'reflect-metadata';
import assert from 'node:assert';
import { inspect } from 'node:util';
import { ValidationPipe } from '@nestjs/common';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { FastValidationPipe } from 'nestjs-param-binding';

let state = 1;
const random = (below: number): number => (state = (state * 48_271) % 2_147_483_647) % below;
const pick = <T>(items: readonly T[]): T => items[random(items.length)];
const chance = (percent: number): boolean => random(100) < percent;
/** An object with some of these keys. Each has one of its listed values. */
const some = (percent: number, choices: Record<string, unknown[]>): any =>
  Object.fromEntries(
    Object.entries(choices).flatMap(([key, values]) => (chance(percent) ? [[key, pick(values)]] : [])),
  );

const show = (value: unknown): string => inspect(value, { depth: 12, breakLength: Infinity });
/** Each call of the app's code, with its arguments. */
let calls: string[] = [];
const logged =
  (name: string, work: (...args: any[]) => any) =>
  (...args: any[]): any => (calls.push(`${name} ${show(args)}`), work(...args));

const isEven = (value: unknown): boolean => show(value).length % 2 === 0;
const later = async <T>(ticks: number, value: T): Promise<T> =>
  ticks > 0 ? await later(ticks - 1, value) : value;
const fail = (): never => {
  throw new RangeError('from the app');
};

@cv.ValidatorConstraint({ name: 'byClass' })
class ByClass {
  validate = logged('class rule', (value) => value !== 'bad');
  defaultMessage = logged('class message', () => '$property failed');
}
@cv.ValidatorConstraint({ name: 'byAsyncClass', async: true })
class ByAsyncClass {
  validate = logged('async class rule', (value) => later(1, value !== 'bad'));
}

const inline = (name: string, validate: (value: any, args: any) => unknown) => (options: any) =>
  cv.ValidateBy(
    {
      name,
      constraints: [1],
      validator: { validate: logged(name, validate), defaultMessage: logged('message', () => '$value') },
    },
    options,
  );

const ANY_RULE: ((options: any) => PropertyDecorator)[] = [
  (options) => cv.IsOptional(options),
  (options) => cv.IsOptional(options),
  (options) => cv.IsDefined(options),
  (options) => cv.IsNotEmpty(options),
  (options) => cv.Allow(options),
  (options) =>
    cv.ValidateIf(
      logged('condition', (_object, value) => isEven(value)),
      options,
    ),
  (options) => cv.Validate(pick([ByClass, ByAsyncClass]), options),
  inline('sync', (value) => value !== 'bad'),
  inline('truthy', (value) => (value === 'bad' ? 0 : 'yes')),
  inline('async', (value) => later(2, value !== 'bad')),
  inline('sometimesAsync', (value) => (isEven(value) ? later(0, value !== null) : value !== 5)),
  inline('isEmail', (value, { constraints }) => constraints.length > 0 && value !== 'a@b.org'),
  inline('throws', (value) => value !== 5 || fail()),
  inline('changesObject', (_value, { object }) => (object.b = 'changed')),
];

const TRANSFORMS: ((params: any) => unknown)[] = [
  ({ value }) => (typeof value === 'string' ? value.trim() : value),
  ({ value }) => value,
  ({ value }) => value ?? 'fallback',
  ({ obj, key }) => obj[key],
  ({ obj, value }) => ((obj.c = 'from a transform'), value),
  ({ value }) => (value === 5 ? fail() : value),
  () => undefined,
];

interface Kind {
  type: unknown;
  decorators: ((options: any) => PropertyDecorator)[];
  valid(): unknown;
}
const kind = (type: unknown, decorators: Kind['decorators'], ...values: unknown[]): Kind => ({
  type,
  decorators,
  valid: () => structuredClone(pick(values)),
});
const typed = (type: unknown, options?: object) => () =>
  Type(
    logged('type', () => type),
    options,
  );
const each = (rule: (options: any) => PropertyDecorator) => (options: any) =>
  rule({ ...options, each: true });

const SCALARS: Kind[] = [
  kind(String, [cv.IsString, (options) => cv.MaxLength(4, options)], 'a', ' ab '),
  kind(String, [(options) => cv.IsEmail({}, options)], 'a@b.org', 'ann.lee@example.com'),
  kind(String, [(options) => cv.IsEnum({ A: 'a' }, options)], 'a'),
  kind(Number, [cv.IsInt, (options) => cv.Min(1, options)], 1, 7),
  kind(Number, [typed(Number), cv.IsInt], '2', 3),
  kind(Boolean, [cv.IsBoolean], true, false),
  kind(Boolean, [typed(Boolean), cv.IsBoolean], 'false', 0),
  kind(Date, [typed(Date), cv.IsDate], '2021-04-01'),
  kind(Date, [() => Type(), cv.IsDate], '2021-04-01'),
  kind(Array, [cv.IsArray, each(cv.IsString)], ['a', 'b'], []),
  kind(Array, [typed(Number), each((options) => cv.Min(1, options))], ['1', 2]),
  kind(Set, [typed(String), each((options) => cv.MinLength(1, options))], [1, 'a']),
  kind(Object, [cv.IsObject], { x: { y: [1] } }),
  kind(Promise, [cv.ValidatePromise, cv.IsString], 'a'),
  kind(String, [], 'no rule'),
];

const NAMES = ['a', 'b', 'c', 'd', 'e', '_f', '0', 'name'];
const JUNK: (() => unknown)[] = [
  ...[null, undefined, '', 'bad', 'bad', 5, 0, true].map((value) => () => value),
  () => [],
  () => ({}),
  () => ['bad', null, 5, [{}]],
  () => Object.assign([], { 0: 'a', 2: {} }),
  () => JSON.parse('{"__proto__":{"a":1},"constructor":1,"prototype":2,"toString":3,"hasOwnProperty":4}'),
  () => Object.assign(Object.create(null), { a: 'a' }),
  () => new Date(0),
  () => Buffer.from('a'),
  () => new Map([['a', { a: 'bad' }]]),
  () => new Set(['a', 'bad']),
  () => new ByClass(),
  () => () => 'a function',
];

interface Dto {
  type: any;
  sample(): any;
}

function nestedKind(depth: number): Kind {
  const [{ type, sample }, other] = [generateDto(depth - 1), generateDto(0)];
  const subTypes = [{ name: 'other', value: other.type }];
  const tagged = typed(type, {
    discriminator: { property: 'kind', subTypes },
    keepDiscriminatorProperty: chance(50),
  });
  const variant = (): unknown => (chance(50) ? sample() : { ...other.sample(), kind: 'other' });
  return pick<Kind>([
    { type, decorators: [typed(type), cv.ValidateNested], valid: sample },
    { type, decorators: [cv.ValidateNested], valid: sample },
    { type: Array, decorators: [typed(type), each(cv.ValidateNested)], valid: () => [sample(), sample()] },
    {
      type: Array,
      decorators: [typed(type), cv.ValidateNested, cv.ValidateNested],
      valid: () => [[sample()]],
    },
    { type: Map, decorators: [typed(type), each(cv.ValidateNested)], valid: () => ({ key: sample() }) },
    { type, decorators: [tagged, cv.ValidateNested], valid: variant },
    { type: Array, decorators: [tagged, each(cv.ValidateNested)], valid: () => [variant(), variant()] },
  ]);
}

const ruleOptions = (): any =>
  some(8, {
    groups: [['x'], ['x', 'y']],
    always: [true, false],
    each: [true],
    context: [{ code: 1 }],
    message: ['$property: $value $constraint1', logged('message function', () => 'made')],
    validateIf: [logged('validateIf', (_object, value) => isEven(value))],
  });
const transformerOptions = (): any =>
  some(12, { groups: [['x']], since: [2], until: [2], toPlainOnly: [true], toClassOnly: [true] });

function addMember(type: any, name: string, fields: Record<string, unknown>): void {
  const get = logged(`get ${name}`, () => 'a');
  const member = random(20);
  if (member < 9) fields[name] = member < 6 ? undefined : pick(['initial', 1, Math.abs]);
  if (member === 9) Object.defineProperty(type.prototype, name, { get });
  if (member === 10) Object.defineProperty(type.prototype, name, { get, set: logged(`set ${name}`, String) });
  if (member === 11) Object.defineProperty(type.prototype, name, { value: get, writable: true });
}

function generateDto(depth: number): Dto {
  const parent = chance(20) ? generateDto(0) : undefined;
  const fields: Record<string, unknown> = {};
  const type: any = class Generated extends (parent?.type ?? class {}) {
    constructor() {
      super();
      calls.push('constructor');
      for (const [name, value] of Object.entries(fields)) {
        Object.defineProperty(this, name, { value, enumerable: true, writable: true, configurable: true });
      }
    }
  };
  if (chance(10)) pick([Exclude, Expose])()(type);

  const keys = [...new Set(Array.from({ length: 1 + random(4) }, () => pick(NAMES)))].map((name) => {
    const own = depth > 0 && chance(35) ? nestedKind(depth) : pick(SCALARS);
    const key = chance(10) ? pick([...NAMES, 'renamed']) : name;
    const decorators = [...own.decorators, ...Array.from({ length: random(3) }, () => pick(ANY_RULE))].map(
      (rule) => rule(ruleOptions()),
    );
    while (chance(20)) {
      decorators.push(Transform(logged('transform', pick(TRANSFORMS)), transformerOptions()));
    }
    if (key !== name || chance(35)) {
      decorators.push(Expose({ ...transformerOptions(), ...(key !== name && { name: key }) }));
    }
    if (chance(6)) decorators.push(Exclude(transformerOptions()));
    addMember(type, name, fields);
    if (chance(90)) Reflect.defineMetadata('design:type', own.type, type.prototype, name);
    for (const decorate of chance(50) ? decorators : decorators.reverse()) decorate(type.prototype, name);
    return { key, own };
  });

  const sample = (): any => {
    const value = parent?.sample() ?? {};
    for (const { key, own } of chance(50) ? keys : [...keys].reverse()) {
      if (chance(92)) value[key] = chance(90) ? own.valid() : pick(JUNK)();
    }
    return chance(20) ? { ...value, [pick([...NAMES, 'extra', 'valueOf'])]: pick(JUNK)() } : value;
  };
  return { type, sample };
}

function generateOptions(): any {
  const flags = [true];
  const transformOptions = {
    ...some(25, { enableImplicitConversion: flags, excludeExtraneousValues: flags }),
    ...some(12, {
      exposeDefaultValues: flags,
      exposeUnsetFields: [false],
      groups: [['x'], []],
      version: [1, 2],
      strategy: ['excludeAll'],
    }),
    ...some(2, {
      enableCircularCheck: flags,
      excludePrefixes: [['_']],
      ignoreDecorators: flags,
      targetMaps: [[]],
    }),
  };
  return {
    ...some(60, {
      transform: flags,
      whitelist: flags,
      transformOptions: [transformOptions],
      exceptionFactory: [logged('factory', (errors) => errors)],
    }),
    ...some(12, {
      forbidNonWhitelisted: flags,
      forbidUnknownValues: flags,
      skipMissingProperties: flags,
      skipNullProperties: flags,
      skipUndefinedProperties: flags,
      stopAtFirstError: flags,
      dismissDefaultMessages: flags,
      always: flags,
      strictGroups: flags,
      groups: [['x'], ['y'], []],
      validationError: [{ target: true }, { target: false, value: false }],
      disableErrorMessages: flags,
    }),
  };
}

/** All that an app can observe of one call. */
async function observe(
  pipe: ValidationPipe,
  { type, sample }: Dto,
  seed: number,
): Promise<{ isValid: boolean; seen: string[] }> {
  state = seed;
  const sent = chance(93) ? sample() : chance(30) ? [sample()] : pick(JUNK)();
  calls = [];
  const [isValid, outcome] = await pipe.transform(sent, { type: 'body', metatype: type }).then(
    (value) => [true, [value, value === sent]],
    (error) => [
      false,
      error instanceof Error ? [error.constructor.name, (error as any).response ?? error.message] : error,
    ],
  );
  // Asynchronous rules may still be running after an exception.
  await later(20, null);
  return { isValid: isValid as boolean, seen: [show(outcome), show(sent), ...calls] };
}

/** Throws at the first difference. Returns how many of the requests were valid and invalid. */
export async function comparePipes(seed: number, dtos: number): Promise<{ valid: number; invalid: number }> {
  const counts = { valid: 0, invalid: 0 };
  for (let run = 1; run <= dtos; run++) {
    state = 1 + ((seed + run * 7919) % 2_000_000_000);
    const dto = generateDto(2);
    const plans = [generateOptions(), generateOptions()].map((options) => ({
      options,
      seeds: Array.from({ length: 6 }, () => 1 + random(2e9)),
    }));
    for (const { options, seeds } of plans) {
      const [fast, nests] = [new FastValidationPipe(options), new ValidationPipe(options)];
      for (const own of seeds) {
        const [actual, expected] = [await observe(fast, dto, own), await observe(nests, dto, own)];
        assert.deepStrictEqual({ seed, run, options, ...actual }, { seed, run, options, ...expected });
        counts[actual.isValid ? 'valid' : 'invalid']++;
      }
    }
  }
  return counts;
}
