import * as cv from 'class-validator';
import fc from 'fast-check';
import { BindWith, ModelBinder, type BindingContext } from 'nestjs-param-binding';
import { expect, it } from 'vitest';
import { FUZZ, jsonBody } from '../support/bind.js';

enum Level {
  Low,
  High,
}

@cv.ValidatorConstraint({ name: 'slowlyTruthy', async: true })
class SlowlyTruthy {
  validate = async (value: unknown) => Boolean(value);
  defaultMessage = () => '$property of $target is falsy';
}

type Rule = (options: cv.ValidationOptions) => PropertyDecorator;
const library = cv as any;
const withArguments =
  (name: string, ...args: unknown[]): Rule =>
  (options) =>
    library[name](...args, options);

const RULES: Record<string, Rule> = Object.fromEntries([
  ...`IsDefined IsOptional IsEmpty IsNotEmpty IsString IsInt IsBoolean IsArray IsObject IsDate IsPositive IsNegative Allow ArrayNotEmpty
      IsAscii IsLowercase IsUppercase IsHexColor IsHexadecimal IsJSON IsPort IsMongoId IsBooleanString IsLatitude IsLongitude IsSemVer
      IsMilitaryTime IsCreditCard IsMimeType IsRFC3339 IsOctal IsMultibyte IsLocale IsTimeZone IsBase32`
    .split(/\s+/)
    .map((name) => [name, withArguments(name)]),
  ...'IsEmail IsUrl IsNumber IsNumberString IsDateString IsISO8601 IsAlpha IsAlphanumeric IsUUID IsIP IsDecimal IsNotEmptyObject IsFQDN ArrayUnique'
    .split(' ')
    .map((name) => [name, withArguments(name, undefined)]),
  ...[0, 1, 2].flatMap((n) =>
    'Min Max MinLength MaxLength ArrayMinSize ArrayMaxSize Equals NotEquals'
      .split(' ')
      .map((name) => [`${name}${n}`, withArguments(name, n)]),
  ),
  ['Length', withArguments('Length', 1, 2)],
  ['OpenLength', withArguments('Length', 2, undefined)],
  ['Places', withArguments('IsNumber', { maxDecimalPlaces: 1 })],
  ['Divisible', withArguments('IsDivisibleBy', 2)],
  ['In', withArguments('IsIn', ['a', 1, null])],
  ['NotIn', withArguments('IsNotIn', ['a', 1])],
  ['Enum', withArguments('IsEnum', Level)],
  ['Contains', withArguments('Contains', 'a')],
  ['Matches', withArguments('Matches', /^a/)],
  ['ArrayContains', withArguments('ArrayContains', [1])],
  ['IfSibling', withArguments('ValidateIf', (model: any) => model.a === 1)],
  ['Async', withArguments('Validate', SlowlyTruthy)],
  [
    'Impostor',
    withArguments('ValidateBy', {
      name: 'isInt',
      validator: { validate: (value: unknown) => value === 2, defaultMessage: () => '$property must be two' },
    }),
  ],
]);

const PROPERTIES = ['a', 'b'];
const scalar = fc.constantFrom(
  null,
  true,
  false,
  0,
  1,
  2,
  -1,
  1.25,
  '',
  'a',
  'ab',
  'abc',
  'Low',
  '1',
  '😀',
  '\ufe0f',
  'a\ufe0f',
  'a@b.co',
  '2021-04-01',
  '127.0.0.1',
  {},
);
const email = fc.stringMatching(/^[aZ1._+-]{0,5}@[aZ1._-]{0,5}\.[aZ1]{1,3}$/);
const value = fc.oneof(scalar, email, fc.array(scalar, { maxLength: 3 }));
const options = fc.record(
  {
    each: fc.boolean(),
    groups: fc.subarray(['create', 'edit']),
    always: fc.boolean(),
    message: fc.constant('$property broke $constraint1'),
    validateIf: fc.constant((_: object, sent: unknown) => sent !== 1),
  },
  { requiredKeys: [] },
);
const uses = fc.array(
  fc.record({
    rule: fc.constantFrom(...Object.keys(RULES)),
    property: fc.constantFrom(...PROPERTIES),
    options,
    inParent: fc.boolean(),
  }),
  { minLength: 1, maxLength: 5 },
);

it('accepts and rejects what validate() does, with its codes and messages', async () => {
  const binder = new ModelBinder();
  const asSent = { bind: (context: BindingContext) => context.raw() };
  await fc.assert(
    fc.asyncProperty(
      uses,
      fc.dictionary(fc.constantFrom(...PROPERTIES), value),
      fc.subarray(['create', 'edit']),
      async (declared, body, groups) => {
        class Parent {}
        class Model extends Parent {}
        for (const property of PROPERTIES) BindWith(asSent)(Parent.prototype, property);
        for (const { rule, property, options, inParent } of declared) {
          RULES[rule]({ ...options })((inParent ? Parent : Model).prototype, property);
        }

        const expected = await cv.validate(Object.assign(new Model(), body), {
          groups,
          forbidUnknownValues: false,
        });
        const { modelState } = await binder.bind(jsonBody(body), Model, { groups });
        for (const property of PROPERTIES) {
          const theirs = expected.find((error) => error.property === property)?.constraints ?? {};
          const ours = modelState.errorsFor(property);
          if (body[property] == null) {
            expect(ours.map(({ code }) => code)).toEqual(Object.keys(theirs).length > 0 ? ['required'] : []);
          } else {
            expect(new Set(ours.map(({ code }) => code))).toEqual(new Set(Object.keys(theirs)));
            // Where a rule has no message, class-validator gives an empty one and we name the key.
            expect(ours.map(({ message }) => message)).toEqual(
              expect.arrayContaining(Object.values(theirs).filter(Boolean)),
            );
          }
        }
      },
    ),
    { ...FUZZ, numRuns: Math.min(FUZZ.numRuns * 5, 10_000) },
  );
}, 300_000);

it('takes no address for an email that isEmail refuses', () => {
  class Contact {
    @cv.IsEmail() email!: string;
  }
  const binder = new ModelBinder();
  const long = fc
    .tuple(fc.nat(70), fc.nat(70))
    .map(([user, host]) => `${'a'.repeat(user)}@${'b'.repeat(host)}.co`);
  return fc.assert(
    fc.asyncProperty(fc.oneof(email, long, fc.emailAddress()), async (address) => {
      expect((await binder.bind(jsonBody({ email: address }), Contact)).modelState.isValid).toBe(
        cv.isEmail(address),
      );
    }),
    FUZZ,
  );
});
