import { cached } from '../core/values.js';

/*
 * Prisma Client, checked on 6 and 7. Its public API does not say whether a field is optional, how precise a date is, or
 * which database it uses. We assume that a model's `$parent` has `_activeProvider`, and the text of the schema in
 * `_engineConfig.inlineSchema`. Without them, `toPrisma` goes by the list's declaration and the option `provider`.
 */

export interface PrismaField {
  readonly type: string;
  readonly isOptional: boolean;
  readonly isList: boolean;
  /** The attribute `@db.…` without its prefix, such as `Timestamptz(6)`. */
  readonly nativeType: string | undefined;
}

/** The fields of each model and the members of each enum, in their declared order. */
export type PrismaSchema = ReadonlyMap<string, { isEnum: boolean; fields: ReadonlyMap<string, PrismaField> }>;

interface Model {
  readonly $name?: string;
  readonly $parent?: {
    readonly _activeProvider?: string;
    readonly _engineConfig?: { readonly inlineSchema?: unknown };
  };
}

const schemas = new WeakMap<object, PrismaSchema>();

function parse(schema: string): PrismaSchema {
  const code = schema.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, '');
  const blocks = [...code.matchAll(/^\s*(model|view|enum)\s+(\w+)\s*\{([^}]*)\}/gm)];
  return new Map(
    blocks.map(([, kind, name, body]) => {
      const lines = [...body.matchAll(/^[ \t]*(\w+)[ \t]*(\w*)(\?|\[\])?(.*)/gm)];
      const fields = lines.map(([, field, type, mark, rest]): [string, PrismaField] => [
        field,
        {
          type,
          isOptional: mark === '?',
          isList: mark === '[]',
          nativeType: /@\w+\.(\w+(?:\(\d+\))?)/.exec(rest)?.[1],
        },
      ]);
      return [name, { isEnum: kind === 'enum', fields: new Map(fields) }];
    }),
  );
}

export function prismaFactsOf(model: object): { name?: string; provider?: string; schema?: PrismaSchema } {
  const { $name: name, $parent: client } = model as Model;
  const config = client?._engineConfig;
  const text = config?.inlineSchema;
  const schema = typeof text === 'string' ? cached(schemas, config!, () => parse(text)) : undefined;
  return { name, provider: client?._activeProvider, schema: schema?.has(name!) ? schema : undefined };
}
