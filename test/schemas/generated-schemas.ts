import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { scope, type } from 'arktype';
import fc from 'fast-check';
import * as v from 'valibot';
import { z } from 'zod';

/** One type in each library that can express it, and JSON values that are meant for it. */
export interface Kind {
  name: string;
  zod(): any;
  valibot(): any;
  arktype(): any;
  values: fc.Arbitrary<unknown>;
}

export const LIBRARIES = ['zod', 'valibot', 'arktype'] as const;
export type Library = (typeof LIBRARIES)[number];

const KEYS = ['a', 'b', 'A', 'a.b', 'key', 'value', '0'];
const TEXTS = fc.constantFrom('', ' ', 'a', 'A', ' a ', 'abc', '1', '1,2', 'true', '2021-04-01');
const NUMBERS = fc.constantFrom(0, 1, -1, 5, 10, 1.5, 2 ** 53, 1e21);
const isEven = (value: unknown) => String(JSON.stringify(value)).length % 2 === 0;
const unsupported = () => {
  throw new Error('this library has no such type');
};

const leaf = (name: string, zod: any, valibot: any, arktype: any, values: Kind['values']): Kind => ({
  name,
  zod: () => zod,
  valibot: () => valibot,
  arktype: () => arktype,
  values,
});
const literal = (value: string | number | boolean) =>
  leaf(JSON.stringify(value), z.literal(value), v.literal(value), type.unit(value), fc.constant(value));

const ZodTree: z.ZodType = z.strictObject({
  a: z.int(),
  get b() {
    return z.array(ZodTree).optional();
  },
});
const ValibotTree: v.GenericSchema = v.strictObject({
  a: v.pipe(v.number(), v.integer()),
  b: v.optional(v.array(v.lazy(() => ValibotTree))),
});
const ZodGrid: z.ZodType = z.lazy(() => z.union([z.number(), z.array(ZodGrid)]));
const ValibotGrid: v.GenericSchema = v.union([v.number(), v.array(v.lazy(() => ValibotGrid))]);
const ark = scope({
  Tree: { '+': 'reject', a: 'number.integer', 'b?': 'Tree[]' },
  Grid: 'number | Grid[]',
}).export();
const recursive = fc.letrec((tie) => ({
  tree: fc.record(
    { a: fc.nat(3), b: fc.oneof({ maxDepth: 2 }, fc.constant([]), fc.array(tie('tree'), { maxLength: 2 })) },
    { requiredKeys: ['a'], noNullPrototype: true },
  ),
  grid: fc.oneof({ maxDepth: 3 }, NUMBERS, fc.array(tie('grid'), { maxLength: 2 })),
}));

const JUNK: fc.Arbitrary<unknown> = fc.oneof(
  TEXTS,
  NUMBERS,
  fc.constantFrom(null, true, false, [], {}, [null], ['a'], [[]], { a: 1 }, { a: { b: 1 } }, { 0: 1 }),
  fc.constant([{ key: 'a', value: 1 }]),
);

const LEAVES: Kind[] = [
  leaf('string', z.string(), v.string(), type('string'), TEXTS),
  leaf(
    'short text',
    z.string().trim().max(1),
    v.pipe(v.string(), v.trim(), v.maxLength(1)),
    type('string.trim').to('string <= 1'),
    TEXTS,
  ),
  leaf('digits', z.string().regex(/^\d+$/), v.pipe(v.string(), v.regex(/^\d+$/)), type(/^\d+$/), TEXTS),
  leaf('number', z.number(), v.number(), type('number'), NUMBERS),
  leaf(
    'digit',
    z.int().min(0).max(9),
    v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(9)),
    type('0 <= number.integer <= 9'),
    NUMBERS,
  ),
  leaf('boolean', z.boolean(), v.boolean(), type('boolean'), fc.boolean()),
  leaf('enum', z.enum(['a', '1', '']), v.picklist(['a', '1', '']), type("'a' | '1' | ''"), TEXTS),
  leaf('null', z.null(), v.null(), type('null'), fc.constant(null)),
  leaf('unknown', z.unknown(), v.unknown(), type('unknown'), JUNK),
  leaf('tree', ZodTree, ValibotTree, ark.Tree, recursive.tree),
  leaf('grid', ZodGrid, ValibotGrid, ark.Grid, recursive.grid),
  literal(1),
  literal(true),
];

type Mode = 'plain' | 'strict' | 'loose';

function object(mode: Mode, members: [key: string, kind: Kind, isOptional: boolean][]): Kind {
  const shape = (pick: (kind: Kind, isOptional: boolean) => unknown): any =>
    Object.fromEntries(members.map(([key, kind, isOptional]) => [key, pick(kind, isOptional)]));
  return {
    name: `${mode} { ${members.map(([key, { name }, isOptional]) => `${key}${isOptional ? '?' : ''}: ${name}`).join(', ')} }`,
    zod: () =>
      ({ plain: z.object, strict: z.strictObject, loose: z.looseObject })[mode](
        shape((kind, isOptional) => (isOptional ? kind.zod().optional() : kind.zod())),
      ),
    valibot: () =>
      ({ plain: v.object, strict: v.strictObject, loose: v.looseObject })[mode](
        shape((kind, isOptional) => (isOptional ? v.optional(kind.valibot()) : kind.valibot())),
      ),
    arktype: () =>
      type({
        ...shape((kind, isOptional) => (isOptional ? kind.arktype().optional() : kind.arktype())),
        ...{ plain: {}, strict: { '+': 'reject' }, loose: { '[string]': 'unknown' } }[mode],
      }),
    values: fc.record(
      shape(({ values }) => values),
      {
        requiredKeys: members.filter(([, , isOptional]) => !isOptional).map(([key]) => key),
        noNullPrototype: true,
      },
    ),
  };
}

const WRAPPERS: ((a: Kind, b: Kind) => Kind)[] = [
  (a) => ({
    name: `list(${a.name})`,
    zod: () => z.array(a.zod()),
    valibot: () => v.array(a.valibot()),
    arktype: () => a.arktype().array(),
    values: fc.array(a.values, { maxLength: 2 }),
  }),
  (a, b) => ({
    name: `[${a.name}, ${b.name}]`,
    zod: () => z.tuple([a.zod(), b.zod()]),
    valibot: () => v.tuple([a.valibot(), b.valibot()]),
    arktype: () => type([a.arktype(), b.arktype()] as any),
    values: fc.tuple(a.values, b.values),
  }),
  (a) => ({
    name: `record(${a.name})`,
    zod: () => z.record(z.string(), a.zod()),
    valibot: () => v.record(v.string(), a.valibot()),
    arktype: () => type({ '[string]': a.arktype() }),
    values: fc.dictionary(fc.constantFrom(...KEYS), a.values, { maxKeys: 2, noNullPrototype: true }),
  }),
  (a) => ({
    name: `nullable(${a.name})`,
    zod: () => a.zod().nullable(),
    valibot: () => v.nullable(a.valibot()),
    arktype: () => a.arktype().or('null'),
    values: fc.option(a.values),
  }),
  (a) => ({
    name: `catch(${a.name})`,
    zod: () => a.zod().catch('fallback'),
    valibot: () => v.fallback(a.valibot(), 'fallback'),
    arktype: unsupported,
    values: a.values,
  }),
  (a) => ({
    name: `default(${a.name})`,
    zod: () => a.zod().default('default'),
    valibot: () => v.optional(a.valibot(), 1),
    arktype: unsupported,
    values: a.values,
  }),
  (a) => ({
    name: `refined(${a.name})`,
    zod: () => a.zod().refine(isEven),
    valibot: () => v.pipe(a.valibot(), v.check(isEven)),
    arktype: () => a.arktype().narrow((value: unknown) => typeof value === 'object' || isEven(value)),
    values: a.values,
  }),
  (a) => ({
    name: `awaited(${a.name})`,
    zod: () => a.zod().refine(async (value: unknown) => isEven(value)),
    valibot: unsupported,
    arktype: unsupported,
    values: a.values,
  }),
  (a) => ({
    name: `transformed(${a.name})`,
    zod: () => a.zod().transform((value: unknown) => [value]),
    valibot: () =>
      v.pipe(
        a.valibot(),
        v.transform((value) => [value]),
      ),
    arktype: () => a.arktype().pipe((value: unknown) => [value]),
    values: a.values,
  }),
  (a) => ({
    name: `preprocessed(${a.name})`,
    zod: () => z.preprocess((value) => (Array.isArray(value) ? value[0] : value), a.zod()),
    valibot: unsupported,
    arktype: unsupported,
    values: fc.oneof(a.values, fc.tuple(a.values)),
  }),
];

const union = (a: Kind, b: Kind): Kind => ({
  name: `(${a.name} | ${b.name})`,
  zod: () => z.union([a.zod(), b.zod()]),
  valibot: () => v.union([a.valibot(), b.valibot()]),
  arktype: () => a.arktype().or(b.arktype()),
  values: fc.oneof(a.values, b.values),
});

const intersection = (a: Kind, b: Kind): Kind => ({
  name: `(${a.name} & ${b.name})`,
  zod: () => a.zod().and(b.zod()),
  valibot: () => v.intersect([a.valibot(), b.valibot()]),
  arktype: () => a.arktype().and(b.arktype()),
  values: fc.tuple(a.values, b.values).map((both) => Object.assign({}, ...both)),
});

function tagged(mode: Mode, a: Kind, b: Kind): Kind {
  const [left, right] = [a, b].map((kind, at) =>
    object(mode, [
      ['key', literal(at), false],
      ['a', kind, at === 1],
    ]),
  );
  return {
    ...union(left, right),
    zod: () => z.discriminatedUnion('key', [left.zod(), right.zod()]),
    valibot: () => v.variant('key', [left.valibot(), right.valibot()]),
  };
}

const MODES = fc.constantFrom<Mode>('plain', 'strict', 'loose');

/** Types that are nested this deep. `moreLeaves` are added to the types that need no conversion. */
export function kinds(depth: number, moreLeaves: Kind[] = []): fc.Arbitrary<Kind> {
  const leaves = fc.constantFrom(...LEAVES, ...moreLeaves);
  if (depth === 0) return leaves;
  const inner = kinds(depth - 1, moreLeaves);
  const members = fc.uniqueArray(fc.tuple(fc.constantFrom(...KEYS), inner, fc.boolean()), {
    selector: ([key]) => key,
    maxLength: 3,
  });
  const objects = fc.tuple(MODES, members).map((args) => object(...args));
  return fc.oneof(
    leaves,
    { weight: 2, arbitrary: objects },
    {
      weight: 3,
      arbitrary: fc.tuple(fc.constantFrom(...WRAPPERS), inner, inner).map(([wrap, a, b]) => wrap(a, b)),
    },
    fc.tuple(inner, inner).map((both) => union(...both)),
    fc.tuple(objects, objects).map((both) => union(...both)),
    fc.tuple(objects, objects).map((both) => intersection(...both)),
    fc.tuple(MODES, inner, inner).map((args) => tagged(...args)),
  );
}

/** `undefined` if the library cannot express the type. ArkType, for example, refuses an empty intersection. */
export function schemaOf(kind: Kind, library: Library): any {
  try {
    return library === 'valibot' ? toStandardJsonSchema(kind.valibot()) : kind[library]();
  } catch {
    return undefined;
  }
}

function spoil(value: any, steps: number[], key: string, junk: unknown, removes: boolean): unknown {
  if (typeof value !== 'object' || value === null || steps.length === 0) return junk;
  const keys = Object.keys(value);
  const chosen = keys[steps[0] % (keys.length + 1)] ?? (Array.isArray(value) ? keys.length : key);
  const copy = Array.isArray(value) ? [...value] : { ...value };
  if (removes && steps.length === 1) delete copy[chosen];
  else copy[chosen] = spoil(value[chosen], steps.slice(1), key, junk, removes);
  return Array.isArray(copy) ? copy.filter(() => true) : copy;
}

/** Values that are meant for a type. In most of them, one part is then replaced, added or removed. */
function spoiled({ values }: Kind): fc.Arbitrary<unknown> {
  const steps = fc.array(fc.nat(11), { maxLength: 4 });
  const changed = fc.tuple(values, steps, fc.constantFrom(...KEYS, 'other'), JUNK, fc.boolean());
  return fc.oneof(values, { weight: 2, arbitrary: changed.map((args) => spoil(...args)) });
}

/** A type with some values for it, which a failure prints in a readable way. */
export function cases(types: fc.Arbitrary<Kind>) {
  return types.chain((kind) =>
    fc.array(spoiled(kind), { minLength: 1, maxLength: 16, size: 'max' }).map((values) => ({
      kind,
      values,
      [fc.toStringMethod]: () => `${kind.name} with ${JSON.stringify(values)}`,
    })),
  );
}

/** The same type beside a long list, since large inputs take another path through the code. */
export function padded(kind: Kind): Kind {
  const padding = leaf(
    'padding',
    z.unknown(),
    v.unknown(),
    type('unknown'),
    fc.constant(Array(1100).fill(0)),
  );
  return object('strict', [
    ['a', kind, false],
    ['b', padding, false],
  ]);
}
