import { DATE } from '../../binders/scalars/date.js';
import { BIGINT } from '../../binders/scalars/numbers.js';
import { words } from '../../core/values.js';
import { extended, ONLY_NULL, orNull, withAliasNote } from '../../engine/openapi-schema.js';
import type { Schema, SchemaWriter } from '../../engine/value-plan.js';
import { type InputDocument, nodeOf, nodesOf, propertiesOf, requiredBy, restOf } from './input-document.js';
import { MARK } from './vendors.js';

/** The keywords that JSON Schema 2020-12 and OpenAPI 3.0 write alike. */
const SHARED = words(`
  type title description format default enum deprecated example readOnly writeOnly minimum maximum multipleOf minLength
  maxLength pattern minItems maxItems uniqueItems minProperties maxProperties required
`);
const OWN_EXTENSIONS = ['x-aliases', 'x-separator', ...Object.values(MARK)];
const BY_MARK = new Map<unknown, Schema>([
  ['date', DATE.schema],
  ['bigint', BIGINT.schema],
  ...['file', 'blob'].map((type) => [type, { type: 'string', format: 'binary' }] as const),
]);
/** What the libraries call a definition that the app gave no name. */
const UNNAMED = /^(?:#|\d+|__schema\d+)$/;

function keywordsOf(node: Schema): Schema {
  const isShared = (key: string): boolean =>
    SHARED.includes(key) || (key.startsWith('x-') && !OWN_EXTENSIONS.includes(key));
  const own = Object.fromEntries(Object.entries(node).filter(([key]) => isShared(key)));
  const { exclusiveMinimum: above, exclusiveMaximum: below, examples } = node;
  if (typeof above === 'number') Object.assign(own, { minimum: above, exclusiveMinimum: true });
  if (typeof below === 'number') Object.assign(own, { maximum: below, exclusiveMaximum: true });
  if ('const' in node) own.enum = [node.const];
  if (Array.isArray(examples) && examples.length > 0) own.example ??= examples[0];
  // zod adds the safe integer range to every integer, which would only clutter the document.
  if (own.minimum === Number.MIN_SAFE_INTEGER) delete own.minimum;
  if (own.maximum === Number.MAX_SAFE_INTEGER) delete own.maximum;
  if (requiredBy(own).length === 0) delete own.required;
  return own;
}

/** Rewrites one document's nodes. */
class Translation {
  constructor(
    private readonly document: InputDocument,
    private readonly schemas: SchemaWriter,
  ) {}

  of(node: Schema): Schema {
    const { type, ...own } = keywordsOf(node);
    const marked = BY_MARK.get(node[MARK.type]);
    if (marked) {
      // A default date is usually just the time of start-up.
      const { title, description, deprecated } = own;
      return extended(marked, { title, description, deprecated });
    }
    if (Array.isArray(type)) {
      return this.of({ ...own, anyOf: type.map((each: unknown) => ({ ...node, type: each })) });
    }
    if (type === 'null') return ONLY_NULL;

    const parts = [
      this.reference(node) ?? [],
      this.union(node) ?? [],
      nodesOf(node.allOf).map((part) => this.of(part)),
    ].flat();
    const shape = type === 'object' ? this.object(node) : type === 'array' ? this.array(node) : {};
    return extended(parts.length > 1 ? { allOf: parts } : (parts[0] ?? {}), { type, ...own, ...shape });
  }

  private reference(node: Schema): Schema | undefined {
    const target = this.document.target(node);
    if (!target) return undefined;
    const name = String(node.$ref).split('/').at(-1)!;
    const isUnnamed = UNNAMED.test(name);
    const { nameSuffix } = this.document;
    const identity =
      name +
      JSON.stringify(isUnnamed ? this.document.root : target, (key, value: unknown) =>
        key === MARK.optional ? undefined : value,
      );
    return this.schemas.component(isUnnamed ? 'Schema' : name + nameSuffix, nameSuffix + identity, () =>
      this.of(target),
    );
  }

  private union({ anyOf, oneOf }: Schema): Schema | undefined {
    const all = nodesOf(anyOf ?? oneOf).filter((branch) => !branch[MARK.nothing]);
    const branches = all.filter(({ type }) => type !== 'null').map((branch) => this.of(branch));
    if (branches.length === 0) return all.length > 0 ? ONLY_NULL : undefined;
    const union = branches.length === 1 ? branches[0] : { [anyOf ? 'anyOf' : 'oneOf']: branches };
    return branches.length < all.length ? orNull(union) : union;
  }

  private object(node: Schema): Schema {
    const members = propertiesOf(node);
    const properties = members.map(([name, member]) => {
      const aliases = this.document.aliasesOf(member);
      const { default: _default, ...withoutDefault } = member;
      return [name, withAliasNote(this.of(node[MARK.patch] ? withoutDefault : member), aliases)] as const;
    });
    const optional = members
      .filter(([, member]) => member[MARK.optional] ?? member[MARK.fallsBack])
      .map(([name]) => name);
    const required = requiredBy(node).filter((name) => !optional.includes(name));
    return {
      properties: properties.length > 0 ? Object.fromEntries(properties) : undefined,
      required: required.length > 0 ? required : undefined,
      additionalProperties: node.additionalProperties === false ? false : this.anyOf(restOf(node)),
    };
  }

  /** OpenAPI 3.0 has no tuples, so any position is shown with every type. */
  private array({ prefixItems, items, maxItems }: Schema): Schema {
    const leading = nodesOf(prefixItems);
    const all = items ? [...leading, nodeOf(items)] : leading;
    return {
      items: this.anyOf(all) ?? {},
      maxItems: maxItems ?? (leading.length > 0 && !items ? leading.length : undefined),
    };
  }

  private anyOf(nodes: readonly Schema[]): Schema | undefined {
    const all = [
      ...new Map(nodes.map((node) => this.of(node)).map((own) => [JSON.stringify(own), own])).values(),
    ];
    return all.length > 1 ? { anyOf: all } : all[0];
  }
}

/** One node of a schema's input in OpenAPI 3.0, with its definitions as components. */
export function toOpenApi(node: Schema, document: InputDocument, schemas: SchemaWriter): Schema {
  return new Translation(document, schemas).of(node);
}
