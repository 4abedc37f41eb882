import { words } from '../core/values.js';
import { type DeclaredRule, nameOf } from '../internals/class-validator/rule-metadata.js';

/** The type of a single value, as inferred from its rules. */
export type ImpliedType =
  | {
      readonly kind:
        'int' | 'number' | 'boolean' | 'date' | 'string' | 'dateString' | 'commaFreeString' | 'object';
    }
  | { readonly kind: 'enum'; readonly choices: object };

const LIST_RULES = words(
  'isArray arrayContains arrayNotContains arrayNotEmpty arrayMinSize arrayMaxSize arrayUnique',
);
const STRING_RULES = words(`
  isString contains notContains matches isLength minLength maxLength isByteLength isAlpha isAlphanumeric isAscii
  isBase32 isBase58 isBase64 isBIC isBooleanString isBtcAddress isCreditCard isCurrency isDataURI isDecimal isEAN
  isEmail isEthereumAddress IsFirebasePushId isFqdn isFullWidth isHalfWidth isHash isHexadecimal isHexColor isHSL
  isIBAN isIdentityCard isIp isIsbn isIsin isISO31661Alpha2 isISO31661Alpha3 isISO31661Numeric isISO4217CurrencyCode
  isISO6391 isISRC isISSN isJson isJwt isLatLong isLocale isLowercase isMacAddress isMagnetURI isMilitaryTime
  isMimeType isMobilePhone isMultibyte isNumberString isOctal isPassportNumber isPhoneNumber isPort isPostalCode
  isRgbColor isSemVer isStrongPassword isSurrogatePair isTaxId isTimeZone isUppercase isUrl isVariableWidth
`);

/** If several of these match, the first one wins. */
const TYPE_RULES: [kind: Exclude<ImpliedType['kind'], 'enum'>, rules: string[]][] = [
  ['int', words('isInt')],
  ['number', words('isNumber min max isPositive isNegative isDivisibleBy')],
  ['boolean', words('isBoolean')],
  ['date', words('isDate minDate maxDate')],
  ['dateString', words('isDateString isIso8601 isRFC3339')],
  ['commaFreeString', words('isUuid isMongoId')],
  ['string', STRING_RULES],
];

export function impliesList(rules: readonly DeclaredRule[]): boolean {
  return rules.some((rule) => rule.metadata.each || LIST_RULES.includes(nameOf(rule)));
}

function typeOfChoices(choices: readonly unknown[]): ImpliedType | undefined {
  const types = new Set(choices.filter((choice) => choice != null).map((choice) => typeof choice));
  const [type] = types;
  if (types.size !== 1) return undefined;
  if (type === 'string') return { kind: choices.join('').includes(',') ? 'string' : 'commaFreeString' };
  return type === 'number' || type === 'boolean' ? { kind: type } : undefined;
}

/** Infers the type of a value or a list's items from `rules`, and returns the rule that decided it. */
export function impliedType(
  rules: readonly DeclaredRule[],
): { type: ImpliedType; rule: DeclaredRule } | undefined {
  if (rules.length === 0) return undefined;
  const named = (name: string): DeclaredRule | undefined => rules.find((rule) => nameOf(rule) === name);
  const isEnum = named('isEnum');
  if (isEnum) return { type: { kind: 'enum', choices: isEnum.metadata.constraints[0] }, rule: isEnum };

  for (const [kind, names] of TYPE_RULES) {
    const rule = rules.find((candidate) => names.includes(nameOf(candidate)));
    if (rule) return { type: { kind }, rule };
  }
  const choice = named('isIn') ?? named('equals');
  const type = choice && typeOfChoices([choice.metadata.constraints[0]].flat());
  if (choice && type) return { type, rule: choice };

  const passThrough = named('isObject') ?? named('isNotEmptyObject') ?? named('whitelistValidation');
  return passThrough && { type: { kind: 'object' }, rule: passThrough };
}

/** The class that `@IsInstance` names. */
export function impliedClass(rules: readonly DeclaredRule[]): unknown {
  return rules.find((rule) => nameOf(rule) === 'isInstance')?.metadata.constraints[0];
}
