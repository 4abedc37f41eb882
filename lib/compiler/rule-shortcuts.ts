import * as classValidator from 'class-validator';
import type { ValidationArguments } from 'class-validator';
import { isPromise } from '../core/maybe-async.js';
import { attempt, type Properties } from '../core/values.js';
import { callAndIdentify } from '../internals/class-validator/built-in-rules.js';
import type { Rule } from '../validation/property-rules.js';

/** Returns true only for values that the built-in rule accepts. For any other value, the rule itself is called. */
type Shortcut = (value: unknown) => boolean;

/** Each repeat starts with a separator, so these cannot backtrack far. */
const PLAIN_EMAIL = /^[a-z\d]+(?:[._+-][a-z\d]+)*@[a-z\d]+(?:[.-][a-z\d]+)*\.[a-z]{2,}$/i;
const PLAIN_URL =
  /^https?:\/\/(?=[^/]{1,63}(?:\/|$))[a-z\d]+(?:[.-][a-z\d]+)*\.[a-z]{2,}(?:\/[\w./~%?=&+-]*)?$/i;

function lengthWithin(min: unknown, max: unknown = Infinity): Shortcut | undefined {
  if (typeof min !== 'number' || typeof max !== 'number') return undefined;
  return (value) => {
    if (typeof value !== 'string' || !(value.length >= min && value.length <= max)) return false;
    // validator.js counts some pairs of characters as one, but never those below U+D800.
    for (let at = 0; at < min; at++) if (value.charCodeAt(at) >= 0xd800) return false;
    return true;
  };
}

function matching(pattern: RegExp, longest: number): (options?: object) => Shortcut | undefined {
  const shortcut: Shortcut = (value) =>
    typeof value === 'string' && value.length <= longest && pattern.test(value);
  return (options) => (Object.keys(options ?? {}).length === 0 ? shortcut : undefined);
}

function amongMembers(members: Record<string, unknown> = {}): Shortcut {
  const named = Object.entries(members).filter(([key]) => Number.isNaN(parseInt(key)));
  const keys = new Map(named.map(([key, value]) => [value, key]));
  // The app may remove a member later.
  return (value) => value !== undefined && keys.has(value) && members[keys.get(value)!] === value;
}

/** The built-in rules that are slow for ordinary values, by name. Each has a sample decorator and a shortcut. */
const COSTLY_RULES = new Map<
  string,
  [use: () => PropertyDecorator, (...constraints: never[]) => Shortcut | undefined]
>([
  ['isEmail', [() => classValidator.IsEmail(), matching(PLAIN_EMAIL, 64)]],
  ['isUrl', [() => classValidator.IsUrl(), matching(PLAIN_URL, 2000)]],
  ['isEnum', [() => classValidator.IsEnum({}), amongMembers]],
  ['isLength', [() => classValidator.Length(0), lengthWithin]],
  ['minLength', [() => classValidator.MinLength(0), (min: unknown) => lengthWithin(min)]],
  ['maxLength', [() => classValidator.MaxLength(0), (max: unknown) => lengthWithin(0, max ?? null)]],
]);

/** Watches the first call of a rule, to learn whether it is class-validator's own and whether it reads `args.object`. */
export class WatchedRule {
  isBuiltIn = false;
  /** It has been called, and did not look at the object. Compiled code calls it directly from then on. */
  isKnown = false;
  readonly shortcut: Shortcut | undefined;
  private readsObject = false;

  /** `unsetFields` are the fields that the engine's instance has, but that compiled code leaves out. */
  constructor(
    private readonly rule: Rule,
    private readonly unsetFields: Properties | undefined,
  ) {
    const constraints = (rule.metadata.constraints ?? []) as never[];
    this.shortcut = attempt(() => COSTLY_RULES.get(rule.code)?.[1](...constraints));
  }

  validate(value: unknown, args: ValidationArguments): unknown {
    const { code, constraint } = this.rule;
    const instance = args.object as Properties;
    const builtIn = this.shortcut && COSTLY_RULES.get(code)![0];
    let complete: Properties | undefined;
    const objectOf = (): object => {
      this.readsObject = true;
      complete ??= Object.assign(Object.create(Object.getPrototypeOf(instance)), this.unsetFields, instance);
      return complete!;
    };
    const watched = this.unsetFields ? Object.defineProperty({ ...args }, 'object', { get: objectOf }) : args;
    const { answer, isBuiltIn } = builtIn
      ? callAndIdentify(builtIn, constraint.instance(), value, watched)
      : { answer: constraint.instance().validate(value, watched), isBuiltIn: false };
    for (const [key, own] of Object.entries(complete ?? {})) if (own !== undefined) instance[key] = own;
    this.isBuiltIn = isBuiltIn;
    this.isKnown = !this.readsObject && !isPromise(answer);
    return answer;
  }
}

let libraryNames: ReadonlySet<unknown> | undefined;

/** Whether class-validator exports a rule of this name. That proves nothing, so no verdict may depend on it. */
export function hasLibraryName({ code, constraint, metadata }: Rule): boolean {
  libraryNames ??= new Set([...Object.values(classValidator), 'nestedValidation']);
  return constraint.isInline && !metadata.validateIf && libraryNames.has(code);
}
