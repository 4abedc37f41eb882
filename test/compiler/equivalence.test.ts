import { Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import fc from 'fast-check';
import * as lib from 'nestjs-param-binding';
import { afterEach, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { FUZZ } from '../support/bind.js';

/** Each call of the app's own code, in order. */
let calls: string[] = [];
const logged = <T>(what: string, value: T): T => (
  calls.push(`${what} ${String(JSON.stringify(value))}`),
  value
);

enum Level {
  Low,
  High,
}
@cv.ValidatorConstraint({ name: 'short' })
class Short {
  validate = (value: unknown) => String(logged('class rule', value)).length < 3;
}
const rule = (name: string, validate: (value: any, args: any) => any, options?: cv.ValidationOptions) =>
  cv.ValidateBy({ name, constraints: [2], validator: { validate } }, options);

type Declare = (inner: any) => [type: unknown, ...decorators: PropertyDecorator[]];
const TYPES: Record<string, Declare> = {
  string: () => [String, cv.IsString()],
  int: () => [Number, cv.IsInt()],
  number: () => [Number, Type(() => Number), cv.IsNumber()],
  boolean: () => [Boolean, cv.IsBoolean()],
  date: () => [Date, cv.IsDate()],
  dateString: () => [String, cv.IsDateString()],
  enum: () => [Number, cv.IsEnum(Level)],
  object: () => [Object, cv.IsObject()],
  kept: () => [String, lib.BindWith(lib.string({ keepEmpty: true, trim: true }))],
  decimal: () => [String, lib.BindWith(lib.decimal({ locale: () => logged('locale', 'de') }))],
  strings: () => [Array, cv.IsString({ each: true })],
  ints: () => [Array, cv.IsInt({ each: true }), cv.Min(1, { each: true })],
  set: () => [Set, cv.IsInt({ each: true })],
  commas: () => [Array, lib.BindWith(lib.commaSeparated(String))],
  filter: () => [Object, lib.BindWith(lib.colonSuffixed(lib.int(), { operators: ['eq', 'gte', 'in'] }))],
  record: (inner) => [Object, lib.BindWith(lib.record(inner))],
  model: (inner) => [inner, cv.ValidateNested()],
  flat: (inner) => [inner, lib.FromRequest({ flatten: true })],
  models: (inner) => [Array, Type(() => inner), cv.ValidateNested({ each: true })],
  nullable: () => [Object, lib.BindWith(lib.nullable(lib.int()))],
  gaps: () => [Array, lib.BindWith(lib.list(lib.nullable(lib.int())))],
  patch: (inner) => [Object, lib.BindWith(lib.patchOf(inner))],
  schema: () => [
    Object,
    lib.BindWith(z.object({ a: z.coerce.number(), b: z.enum(['a', '1']).array().nullish() })),
  ],
  schemas: () => [Array, lib.BindWith(lib.list(z.union([z.int().max(1), z.date()])))],
  custom: () => [Object, lib.BindWith({ bind: (context) => logged('binder', context.text()) })],
};
const EXTRAS: Record<string, (name: string) => PropertyDecorator> = {
  optional: () => cv.IsOptional(),
  defined: () => cv.IsDefined(),
  notEmpty: () => cv.IsNotEmpty(),
  length: () => cv.Length(1, 2),
  email: () => cv.IsEmail(),
  impostor: () =>
    rule('maxLength', (value, args) => logged('impostor', value) !== 'a' && args.constraints[0]),
  own: () => rule('own', (value, args) => logged('rule', [value, Object.keys(args.object)])[0] !== 1),
  each: () => rule('each', (value) => logged('each', value) !== 1, { each: true }),
  classRule: () => cv.Validate(Short),
  condition: () => cv.ValidateIf((model) => logged('condition', model.a) !== 1),
  trim: () => Transform(({ value }) => logged('trim', value).trim()),
  split: () => Transform(({ value, key }) => logged(key, String(value).split(','))),
  parse: () => Transform(({ value }) => JSON.parse(logged('parse', value))),
  sibling: () => Transform((params) => logged('obj', params.obj.a) ?? params.value),
  exposed: () => Expose(),
  alias: (name) => lib.BindAlias(`${name}2`),
  required: () => lib.BindRequired(),
  default: () => lib.FromRequest({ default: () => logged('default', 1) }),
  validate: () =>
    lib.FromRequest({
      validate: [{ validate: (value) => (logged('validate', value) === 1 ? 'no' : undefined) }],
    }),
  query: () => lib.FromQuery(),
};
/** The order of calls among promises depends on the number of ticks, so for these only the calls themselves are compared. */
const ASYNC: typeof EXTRAS = {
  asyncRule: () => rule('later', async (value) => logged('async rule', value) !== 1),
  asyncTransform: () => Transform(async ({ value }) => logged('async transform', value)),
};

const NAMES = ['a', 'b', 'cD'];
const property = fc.record({
  type: fc.constantFrom(...Object.keys(TYPES)),
  extras: fc.uniqueArray(
    fc.constantFrom('optional', 'optional', 'optional', ...Object.keys({ ...EXTRAS, ...ASYNC })),
    { maxLength: 3 },
  ),
  initial: fc.constantFrom('', '', ' = 1', " = 'a'", ' = []'),
});
const shape = fc.record({
  properties: fc.array(property, { minLength: 1, maxLength: NAMES.length }),
  style: fc.constantFrom('fields', 'fields', 'constructor', 'no fields'),
});
type Shape = typeof shape extends fc.Arbitrary<infer T> ? T : never;

function declare({ properties, style }: Shape, inner?: unknown) {
  const fields = properties.map(({ initial }, at) => `${NAMES[at]}${initial};`).join(' other = 5; ');
  const body = { fields, constructor: `${fields} constructor() { made(); }`, 'no fields': '' }[style];
  const Model = new Function('made', `return class Model { ${body} }`)(() => calls.push('constructor'));
  properties.forEach(({ type, extras }, at) => {
    const [designType, ...decorators] = TYPES[type](inner ?? Model);
    Reflect.defineMetadata('design:type', designType, Model.prototype, NAMES[at]);
    const more = extras.map((extra) => (EXTRAS[extra] ?? ASYNC[extra])(NAMES[at]));
    for (const decorate of [...decorators, ...more]) decorate(Model.prototype, NAMES[at]);
  });
  return Model;
}

const TEXTS = [
  '1',
  '2',
  'a',
  ' ab ',
  'abc',
  '',
  'true',
  'Low',
  '1,2',
  '1,,x',
  '1.5',
  '2021-04-01',
  'a@b.co',
  '{"a":1}',
  'é',
];
const { data } = fc.letrec((self) => ({
  data: fc.dictionary(fc.constantFrom(...NAMES, ...NAMES, 'a2', 'a:gte', 'other'), self('value'), {
    maxKeys: 5,
    noNullPrototype: true,
  }),
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...TEXTS),
    fc.constantFrom(0, 1, 2, 1.5, true, null),
    fc.array(fc.constantFrom(1, 2, 'a', '1,2', null), { maxLength: 3 }),
    self('data'),
    fc.array(self('data'), { maxLength: 3 }),
  ),
}));
const key = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...NAMES) },
  fc.constantFrom(
    'a2',
    'A',
    'c_d',
    '%61',
    'a:gte',
    'b%3Agte',
    'a:in',
    'a:eq',
    'a:no',
    'a[]',
    'a.b',
    'b[0][a]',
    'other',
    '',
    '%E9',
    'a.a.a.a.a',
  ),
);
const text = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom(...TEXTS).map((sent) => `=${encodeURIComponent(sent)}`) },
  fc.constantFrom('', '=a+b', '=%4', '=%4g1', '=%41+%7e', '=%', '=%E9', '=1,2', '=a=b', '=é', '=1#a=2'),
);
const fields = fc
  .array(fc.tuple(key, text), { maxLength: 5 })
  .map((all) => all.map((pair) => pair.join('')).join('&'));
const request = fc.oneof(
  fields.map((query) => ({ url: `/?${query}` })),
  data.map((body) => ({ url: '/', body })),
  fields.map((body) => ({ body, headers: { 'content-type': 'application/x-www-form-urlencoded' } })),
  fc.record({
    url: fields.map((query) => `/?${query}`),
    body: data,
    params: fc.constantFrom({}, { a: '1' }, { c_d: ' ' }),
  }),
);
const limits = fc.constantFrom(
  {},
  {},
  { maxErrors: 1 },
  { maxErrors: 2, maxItems: 2, maxDepth: 3, maxKeys: 3, maxNumberLength: 1 },
);
const options = fc.constantFrom<lib.BindOptions>(
  {},
  {},
  { from: 'body' },
  { from: 'query' },
  { required: true },
  { name: 'a' },
);

/** A value with its classes and the order of its keys. */
function exactly(value: any): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  const members = value instanceof Set ? [...value].entries() : Object.entries(value);
  return [
    Object.getPrototypeOf(value)?.constructor.name,
    [...members].map(([name, member]) => [name, exactly(member)]),
  ];
}

/** Does what `--disallow-code-generation-from-strings` does, or else counts the functions that are generated. */
let generated = 0;
const RealFunction = Function;
function allowCodeGeneration(isAllowed: boolean) {
  const construct = (target: any, args: any[]) => {
    if (!isAllowed) throw new EvalError('Code generation from strings disallowed for this context');
    generated++;
    return new target(...args);
  };
  vi.stubGlobal('Function', new Proxy(RealFunction, { construct }));
}
afterEach(() => vi.unstubAllGlobals());

it('compiled models give the values and errors of the engine, and call the same code of the app', async () => {
  await fc.assert(
    fc.asyncProperty(
      shape,
      shape,
      fc.array(request, { minLength: 8, maxLength: 8 }),
      limits,
      options,
      async (outer, inner, requests, limits, options) => {
        vi.unstubAllGlobals();
        const Model = declare(outer, declare(inner));
        const isAsync = [outer, inner].some(({ properties }) =>
          properties.some(({ extras }) => extras.some((name) => name in ASYNC)),
        );
        // Which errors come first, and so fill the state, is a matter of ticks too.
        fc.pre(!isAsync || !('maxErrors' in limits));
        const outcomes = async (isCompiled: boolean) => {
          allowCodeGeneration(isCompiled);
          const binder = new lib.ModelBinder({ limits });
          const all = [];
          for (const sent of requests) {
            calls = [];
            const outcome = await binder.bind(structuredClone(sent), Model, options).then(
              ({ value, modelState }) => [exactly(value), modelState.errors],
              (error) => error.message,
            );
            all.push([outcome, isAsync ? calls.sort() : calls]);
          }
          return all;
        };
        expect(await outcomes(true)).toEqual(await outcomes(false));
      },
    ),
    { ...FUZZ, numRuns: Math.min(FUZZ.numRuns * 2, 4000) },
  );
  expect(generated).toBeGreaterThan(500);
}, 0);

it('declared names stay text', async () => {
  const names = ['"]; throw 1; //', '`${1}`', '\\', 'line\u2028\nbreak', 'constructor '];
  class Odd {}
  for (const name of names) lib.BindWith(lib.int())(Odd.prototype, name);
  const body = Object.fromEntries(names.map((name, at) => [name, at]));
  const { value } = await new lib.ModelBinder().bind({ body }, Odd);
  expect({ ...value }).toEqual(body);
});

it('a class with private state is made by its constructor', async () => {
  class Guarded {
    #reads = 0;
    @cv.IsInt() n?: number;
    @cv.IsOptional() @cv.IsInt() unsent?: number;
    count() {
      return ++this.#reads;
    }
  }
  const { value } = await new lib.ModelBinder().bind({ body: { n: 1 } }, Guarded);
  expect([value!.count(), Object.keys(value!)]).toEqual([1, ['n']]);
});

it('a rule that wraps a built-in one under its name runs every time', async () => {
  class Donor {
    @cv.IsEmail() email!: string;
  }
  const storage = cv.getMetadataStorage();
  const [{ constraintCls }] = storage.getTargetValidationMetadatas(Donor, '', false, false);
  const builtIn = new (constraintCls as any)();
  class Contact {
    @cv.ValidateBy({
      name: 'isEmail',
      constraints: [undefined],
      validator: { validate: (value, args) => builtIn.validate(value, args) && value.endsWith('.org') },
    })
    email!: string;
  }
  const binder = new lib.ModelBinder();
  const verdicts = [];
  for (const email of ['a@b.org', 'a@b.com', 'a@b.com']) {
    verdicts.push((await binder.bind({ body: { email } }, Contact)).modelState.isValid);
  }
  expect(verdicts).toEqual([true, false, false]);
});

it.each<[string, () => PropertyDecorator, (value: string) => boolean, fc.Arbitrary<string>]>([
  [
    'IsUrl',
    cv.IsUrl,
    cv.isURL,
    fc.stringMatching(/^https?:\/\/[aZ1.-]{1,6}\.[aZ1]{1,3}(\/[a_./~%?=&+:@ -]{0,6})?$/),
  ],
  [
    'IsDateString',
    cv.IsDateString,
    cv.isDateString,
    fc.stringMatching(/^[02]{4}-[01][0-3]-[03][012](T2[34]:[056]0:[056]0(\.5?)?Z?)?$/),
  ],
  [
    'Length',
    () => cv.Length(2, 3),
    (value) => cv.length(value, 2, 3),
    fc.string({ unit: fc.constantFrom('a', '😀', '\ufe0f'), maxLength: 5 }),
  ],
])('%s accepts what it does in class-validator', async (_name, decorator, accepts, texts) => {
  class Model {}
  decorator()(Model.prototype, 'v');
  const binder = new lib.ModelBinder();
  await fc.assert(
    fc.asyncProperty(
      texts,
      async (v) => (await binder.bind({ body: { v } }, Model)).modelState.isValid === accepts(v),
    ),
    { ...FUZZ, numRuns: FUZZ.numRuns * 5 },
  );
});
