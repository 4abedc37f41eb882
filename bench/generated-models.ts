// Seeded models with the mix of rules that real DTOs have, each as a class, a zod schema and a JSON Schema.
import 'reflect-metadata';
import { Transform, Type } from 'class-transformer';
import * as rules from 'class-validator';
import { z } from 'zod';

export type Model = new () => object;
type Syntax = 'query' | 'json';

export interface Generated {
  model: Model;
  zod: z.ZodType;
  /** The same with no `z.coerce`, as it is written for JSON or for this library. */
  plainZod: z.ZodType;
  jsonSchema: object;
  /** A new valid value, with half of the optional properties left out. */
  sample(): Record<string, unknown>;
  /** A property, and a value that breaks its rules. */
  flaw: [name: string, value: unknown];
}

interface Kind {
  weight: number;
  type: unknown;
  decorators(): PropertyDecorator[];
  zod(syntax: Syntax): z.ZodType;
  jsonSchema: object;
  value(pick: number): unknown;
  bad: unknown;
}

enum Status {
  Draft = 'draft',
  Live = 'live',
  Closed = 'closed',
}
const ORDERS = ['asc', 'desc'] as const;
const SLUG = /^[a-z\d]+(?:-[a-z\d]+)*$/;
const WORDS = ['jazz', 'late night', 'Ann Lee', 'harbour', 'a short note'];
const word = (pick: number): string => WORDS[pick % WORDS.length];

/** From source, so that each use is a function of its own, as in an app. */
let functions = 0;
const fromSource = <T>(source: string): T => new Function(`return ${source} // ${functions++}`)();

function text(
  weight: number,
  decorators: Kind['decorators'],
  zod: Kind['zod'],
  keywords: object,
  value: Kind['value'],
  bad: unknown = 5,
): Kind {
  return { weight, type: String, decorators, zod, jsonSchema: { type: 'string', ...keywords }, value, bad };
}
const numberOf = (syntax: Syntax) => (syntax === 'query' ? z.coerce.number() : z.number());

/** The weights follow the counts of decorators in eight public Nest apps. */
const KINDS: Kind[] = [
  text(
    190,
    () => [rules.IsString()],
    () => z.string(),
    {},
    word,
  ),
  text(
    79,
    () => [rules.IsString(), rules.IsNotEmpty()],
    () => z.string().min(1),
    { minLength: 1 },
    word,
    '',
  ),
  text(
    35,
    () => [rules.IsString(), rules.MinLength(3), rules.MaxLength(80)],
    () => z.string().min(3).max(80),
    { minLength: 3, maxLength: 80 },
    word,
    'a',
  ),
  text(
    56,
    () => [
      Transform(fromSource("({ value }) => (typeof value === 'string' ? value.trim() : value)")),
      rules.IsString(),
    ],
    () => z.string().trim(),
    {},
    word,
  ),
  text(
    49,
    () => [rules.IsUUID()],
    () => z.uuid(),
    { format: 'uuid' },
    (pick) => `123e4567-e89b-42d3-a456-4266141740${10 + (pick % 90)}`,
    'x',
  ),
  text(
    45,
    () => [rules.IsIn(ORDERS)],
    () => z.enum(ORDERS),
    { enum: ORDERS },
    (pick) => ORDERS[pick % 2],
    'up',
  ),
  text(
    38,
    () => [rules.IsEnum(Status)],
    () => z.enum(Status),
    { enum: Object.values(Status) },
    (pick) => Object.values(Status)[pick % 3],
    'gone',
  ),
  text(
    29,
    () => [rules.IsEmail()],
    () => z.email(),
    { format: 'email' },
    (pick) => `ann.lee${pick % 90}@example.com`,
    'ann',
  ),
  text(
    20,
    () => [rules.IsUrl()],
    () => z.url(),
    { format: 'uri' },
    (pick) => `https://example.com/events/${pick % 900}`,
    'no url',
  ),
  text(
    20,
    () => [rules.Matches(SLUG)],
    () => z.string().regex(SLUG),
    { pattern: SLUG.source },
    (pick) => `late-jazz-${pick % 90}`,
    'A B',
  ),
  text(
    20,
    () => [rules.IsDateString()],
    () => z.iso.datetime(),
    { format: 'date-time' },
    (pick) => `2021-04-${10 + (pick % 19)}T14:12:56Z`,
    'soon',
  ),
  {
    weight: 98,
    type: Boolean,
    decorators: () => [Type(() => Boolean), rules.IsBoolean()],
    zod: (syntax) => (syntax === 'query' ? z.stringbool() : z.boolean()),
    jsonSchema: { type: 'boolean' },
    value: () => true,
    bad: null,
  },
  {
    weight: 41,
    type: Number,
    decorators: () => [Type(() => Number), rules.IsNumber()],
    zod: numberOf,
    jsonSchema: { type: 'number' },
    value: (pick) => (pick % 200) + 0.5,
    bad: 'x',
  },
  {
    weight: 30,
    type: Number,
    decorators: () => [Type(() => Number), rules.IsInt(), rules.Min(1)],
    zod: (syntax) => numberOf(syntax).int().min(1),
    jsonSchema: { type: 'integer', minimum: 1 },
    value: (pick) => 1 + (pick % 99),
    bad: 0,
  },
  {
    weight: 45,
    type: Array,
    decorators: () => [rules.IsArray(), rules.IsString({ each: true })],
    zod: () => z.array(z.string()),
    jsonSchema: { type: 'array', items: { type: 'string' } },
    value: (pick) => [word(pick), word(pick + 1)],
    bad: [5],
  },
];
const NAMES =
  'title name note owner status order email link slug since active price page tags city code kind label'.split(
    ' ',
  );

/** Park and Miller's generator. */
export function seeded(seed: number): (below: number) => number {
  let state = seed;
  return (below) => (state = (state * 48_271) % 2_147_483_647) % below;
}

function kindOf(random: (below: number) => number): Kind {
  let left = random(KINDS.reduce((sum, { weight }) => sum + weight, 0));
  return KINDS.find(({ weight }) => (left -= weight) < 0)!;
}

function listOf(row: Generated, count: number): Kind {
  return {
    weight: 0,
    type: Array,
    decorators: () => [rules.IsArray(), rules.ValidateNested({ each: true }), Type(() => row.model)],
    zod: () => z.array(row.zod),
    jsonSchema: { type: 'array', items: row.jsonSchema },
    value: () => Array.from({ length: count }, row.sample),
    bad: 5,
  };
}

/** A model of 5 to 10 properties, and with `rows` also a list of that many models of 3 to 6. */
export function generate(
  random: (below: number) => number,
  syntax: Syntax,
  rows?: number,
  size = 5 + random(6),
): Generated {
  const names = [...NAMES];
  const properties = Array.from({ length: size }, (_, at) => ({
    name: `${names.splice(random(names.length), 1)[0]}${['', 'Id', 'Text'][random(3)]}`,
    kind: kindOf(random),
    isOptional: at > 0 && random(100) < 60,
  }));
  if (rows) {
    properties.push({
      name: 'rows',
      kind: listOf(generate(random, syntax, 0, 3 + random(4)), rows),
      isOptional: false,
    });
  }

  const model = fromSource<Model>(`class Dto { ${properties.map(({ name }) => `${name};`).join(' ')} }`);
  for (const { name, kind, isOptional } of properties) {
    Reflect.defineMetadata('design:type', kind.type, model.prototype, name);
    const presence = isOptional ? [rules.IsOptional()] : random(3) === 0 ? [rules.IsDefined()] : [];
    for (const decorate of [...kind.decorators(), ...presence]) decorate(model.prototype, name);
  }
  const byName = <T>(describe: (property: (typeof properties)[number]) => T): Record<string, T> =>
    Object.fromEntries(properties.map((property) => [property.name, describe(property)]));
  const zodFor = (input: Syntax): z.ZodType =>
    z.object(byName(({ kind, isOptional }) => (isOptional ? kind.zod(input).optional() : kind.zod(input))));
  return {
    model,
    zod: zodFor(syntax),
    plainZod: zodFor('json'),
    jsonSchema: {
      type: 'object',
      properties: byName(({ kind }) => kind.jsonSchema),
      required: properties.filter(({ isOptional }) => !isOptional).map(({ name }) => name),
      additionalProperties: false,
    },
    sample: () =>
      Object.fromEntries(
        properties.flatMap(({ name, kind, isOptional }) =>
          isOptional && random(2) ? [] : [[name, kind.value(random(1000))]],
        ),
      ),
    flaw: [properties[0].name, properties[0].kind.bad],
  };
}
