import type { TypeHelpOptions } from 'class-transformer';
import { asSent } from '../../binders/as-sent.js';
import { map } from '../../binders/collections/dictionary.js';
import { listOf } from '../../binders/collections/list.js';
import { file } from '../../binders/files/file.js';
import { oneOf } from '../../binders/models/one-of.js';
import { DATE } from '../../binders/scalars/date.js';
import { enumBinder } from '../../binders/scalars/enum.js';
import { repairOffset } from '../../binders/scalars/iso-date.js';
import { BIGINT, INT, NUMBER } from '../../binders/scalars/numbers.js';
import { ALWAYS, ScalarBinder } from '../../binders/scalars/scalar.js';
import { BOOLEAN, STRING, string } from '../../binders/scalars/text.js';
import { attempt, type Class, isObject, isPlainObject, toArray } from '../../core/values.js';
import { type BinderLike, type BindOptions, isSchema } from '../../engine/binder.js';
import type { TypeMetadata } from '../../internals/class-transformer/storage.js';
import { type DeclaredRule, nameOf } from '../../internals/class-validator/rule-metadata.js';
import type { ImpliedType } from '../../validation/rule-implications.js';
import { impliedClass, impliedType, impliesList } from '../../validation/rule-implications.js';
import { decoratorRulesIn } from '../../validation/validate-option.js';

/** Everything from which a value's type can be inferred. */
export interface TypeClues {
  readonly designType?: unknown;
  readonly rules?: readonly DeclaredRule[];
  readonly typeMetadata?: TypeMetadata;
  /** The initial value. */
  readonly sample?: unknown;
}

/** An inferred type and its default binder. A module rule or a `@BindWith` on the class can replace that binder. */
export class Inferred {
  constructor(
    readonly type: unknown,
    /** A binder or a model class. If there is none, this is the message that says why. */
    readonly standard: BinderLike | string,
    /** The binder accepts less than `type` does, as for an enum. A module rule for `type` then does not apply. */
    readonly isNarrowed: boolean = false,
  ) {}

  /** Planning accepts an `Inferred` in place of a binder, so that module rules also apply to list items. */
  asBinder(): BinderLike {
    return this as unknown as BinderLike;
  }
}

const SCALARS = new Map<unknown, ScalarBinder<unknown>>([
  [String, STRING],
  [Number, NUMBER],
  [Boolean, BOOLEAN],
  [Date, DATE],
  [BigInt, BIGINT],
]);

const BY_RULE: Record<Exclude<ImpliedType['kind'], 'enum'>, Inferred> = {
  int: new Inferred(Number, INT),
  number: new Inferred(Number, NUMBER),
  boolean: new Inferred(Boolean, BOOLEAN),
  date: new Inferred(Date, DATE),
  string: new Inferred(String, STRING),
  commaFreeString: new Inferred(String, STRING.with({ splitsOnCommas: ALWAYS })),
  dateString: new Inferred(
    String,
    STRING.with({ fromText: (text) => repairOffset(text), splitsOnCommas: ALWAYS }),
    true,
  ),
  object: new Inferred(Object, asSent()),
};

const DECLARE =
  'Name a binder, as in @BindWith(int()) or @BindWith(MyModel). For free-form data, use @BindWith(asSent()) or a schema';
const UNKNOWN_TYPE = `its type is not known at run time. That happens with an interface, a union, a generic, "import type" or no annotation. ${DECLARE}. On a property, you can also add a rule such as @IsInt(), or @Type(() => MyModel)`;
const UNKNOWN_ITEMS =
  'the type of its items is not known at run time. Name a binder, as in @BindWith(list(int())). On a property, you can also add @IsInt({ each: true }) or @Type(() => Item)';
const ENUM_WITHOUT_BINDER =
  'its type is an enum, which compilers record in different ways. Add @BindWith(enumOf(MyEnum)), or on a property @IsEnum(MyEnum)';

const PICKED_TYPE =
  'its @Type function chooses a class from the request, so the class is not known at start-up. Use @BindWith(oneOf(...)) or a custom binder';

/** Whether the only problem is that the type could not be inferred. */
export function isUnknownType({ standard }: Inferred): boolean {
  return standard === UNKNOWN_TYPE || standard === UNKNOWN_ITEMS || standard === ENUM_WITHOUT_BINDER;
}

/** swc and Vitest record an enum's object as the type. This returns what `tsc` would have recorded. */
function asRecordedByTsc(type: unknown): unknown {
  if (!isObject(type)) return type;
  const { gives } = enumBinder(type);
  return gives === String || gives === Number ? gives : Object;
}

const isCollection = (type: unknown): boolean => type === Array || type === Set || type === Map;

/** Whether this is what a compiler records for a type that does not exist at run time. */
function isErased(type: unknown): boolean {
  return type === undefined || type === Object || type === Function || isCollection(type);
}

function typeOfValue(value: unknown): unknown {
  return value == null || typeof value === 'function' || isPlainObject(value)
    ? undefined
    : Object(value).constructor;
}

/** Infers the binder for a constructor, such as `Number` or a model class. */
export function forType(type: unknown, problem: string = UNKNOWN_TYPE): Inferred {
  // swc and Vitest record an imported enum as the enum itself, where tsc records String or Number.
  if (isObject(type)) return new Inferred(type, ENUM_WITHOUT_BINDER);
  if (isCollection(type)) return new Inferred(type, UNKNOWN_ITEMS);
  return new Inferred(type, isErased(type) ? problem : (SCALARS.get(type) ?? (type as Class)));
}

/** Infers a binder from `@Type`, if the property has a usable one. */
export function inferFromType(metadata: TypeMetadata | undefined): Inferred | undefined {
  const discriminator = metadata?.options?.discriminator;
  if (!metadata?.typeFunction) return undefined;
  const { typeFunction } = metadata;
  let looksAtValue = false;
  const get = (): object => ((looksAtValue = true), {});
  const help = Object.defineProperties({ property: '' }, { newObject: { get }, object: { get } });
  const type = attempt(() => typeFunction(help as TypeHelpOptions));
  if (discriminator) {
    const variants = Object.fromEntries(discriminator.subTypes.map(({ name, value }) => [name, value]));
    return new Inferred(type, oneOf(discriminator.property, variants), true);
  }
  if (looksAtValue && typeFunction.length > 0) return new Inferred(undefined, PICKED_TYPE);
  if (type === Object) return BY_RULE.object;
  return type === Array ? undefined : takingJsonStrings(forType(type));
}

/** `@Type(() => Number)` asks for conversion, so JSON strings are converted too. */
function takingJsonStrings(inferred: Inferred): Inferred {
  const { type, standard, isNarrowed } = inferred;
  return standard instanceof ScalarBinder
    ? new Inferred(type, standard.with({ takesJsonStrings: true }), isNarrowed)
    : inferred;
}

function inferFromRules(rules: readonly DeclaredRule[]): Inferred | undefined {
  const implied = impliedType(rules)?.type;
  if (implied?.kind !== 'enum') return implied && BY_RULE[implied.kind];
  const binder = enumBinder(implied.choices);
  return new Inferred(binder.schema.type === 'string' ? String : Number, binder, true);
}

/** Whether the rules only accept strings. */
export function hasStringRules(options: BindOptions, { rules = [] }: TypeClues): boolean {
  return inferFromRules([...rules, ...decoratorRulesIn(options.validate)])?.type === String;
}

/** Infers the binder of a single value or an item. Rules win over the recorded type, since the value must pass them. */
function inferElement(
  options: BindOptions,
  clues: TypeClues,
  declaredType: unknown,
  problem: string,
): Inferred {
  const rules = clues.rules ?? [];
  const byType = inferFromType(clues.typeMetadata);
  const byRules = inferFromRules(rules);
  if (byType && byType !== BY_RULE.object) {
    // `@Type(() => Number) @IsInt()` is an integer.
    const isRefined = byRules?.type === byType.type && byType.standard instanceof ScalarBinder;
    return byRules && isRefined ? takingJsonStrings(byRules) : byType;
  }
  if (byRules && byRules !== BY_RULE.object) return byRules;

  const type = impliedClass(rules) ?? declaredType;
  if (toArray(options.from).join() === 'file' && (isErased(type) || SCALARS.has(type))) {
    return new Inferred(type, file());
  }
  if (!isErased(type)) return forType(type);
  // If the value has no class but has a schema in `validate`, that schema gets the raw value.
  return byType ?? byRules ?? (options.validate?.some(isSchema) ? BY_RULE.object : forType(type, problem));
}

export function infer(options: BindOptions, declared: TypeClues): Inferred {
  const { sample = options.default } = declared;
  // A DTO must behave the same with every compiler.
  const designType = declared.rules?.length ? asRecordedByTsc(declared.designType) : declared.designType;
  const rules = [...(declared.rules ?? []), ...decoratorRulesIn(options.validate)];
  const clues = { rules, typeMetadata: declared.typeMetadata };
  const isKnown = designType !== undefined && designType !== Object && designType !== Function;
  const type = isKnown ? designType : typeOfValue(sample);
  // `{ each: true }` also accepts a single value, so it does not override a declared type.
  if (!isCollection(type) && (type !== undefined || !impliesList(rules))) {
    return inferElement(options, clues, type, UNKNOWN_TYPE);
  }

  const [first] = Array.isArray(sample) ? (sample as unknown[]) : [];
  const item = inferElement(options, clues, typeOfValue(first), UNKNOWN_ITEMS).asBinder();
  if (type === Map) return new Inferred(Map, map(string({ keepEmpty: true }), item));
  const takesSingle = !isCollection(type) && !rules.some((rule) => nameOf(rule) === 'isArray');
  const nests = type !== Set && declared.typeMetadata?.typeFunction !== undefined;
  return new Inferred(
    type === Set ? Set : Array,
    listOf(item, { splits: 'safe', asSet: type === Set, takesSingle, nests }),
  );
}

const TYPE_RULES = ['isInt', 'isNumber', 'isBoolean', 'isDate', 'isString', 'isEnum'];

/**
 * Returns the app's message on a rule such as `@IsInt`. Conversion fails before that rule runs, so it uses the message.
 */
export function conversionMessage(rules: readonly DeclaredRule[]): string | undefined {
  const rule = impliedType(rules.filter((declared) => TYPE_RULES.includes(nameOf(declared))))?.rule.metadata;
  if (typeof rule?.message !== 'string' || /\$(constraint|target)/.test(rule.message)) return undefined;
  return rule.message.replaceAll('$property', '{key}').replaceAll('$value', '{value}');
}
