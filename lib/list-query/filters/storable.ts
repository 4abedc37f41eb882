import { CALENDAR_DATE } from '../../binders/scalars/calendar-date.js';
import { FIRST_INSTANT, LAST_INSTANT } from '../../binders/scalars/date.js';
import { expectedBy, ScalarBinder } from '../../binders/scalars/scalar.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import { Refusal } from '../../errors/refusal.js';

/* These limits keep a client's value from causing a database error. Postgres throws for anything beyond them. */

export const INT_32 = { minimum: -(2 ** 31), maximum: 2 ** 31 - 1 };
export const INT_64 = 2n ** 63n;
/** SQLite refuses a pattern of over 50,000 bytes. */
const MAX_TEXT_LENGTH = 10_000;

/** JSON can send half of a surrogate pair, which is not a character. */
export const isStorableText = (text: string): boolean => !/[\0\p{Cs}]/u.test(text);

type Scalar = ScalarBinder<unknown>;

export const isCalendarDate = ({ form }: Scalar): boolean => form.fromText === CALENDAR_DATE.form.fromText;

function within32Bits(binder: Scalar): Scalar {
  const { minimum = INT_32.minimum, maximum = INT_32.maximum } = binder.schema as Record<
    string,
    number | undefined
  >;
  return binder.restrictedTo((value) => (value as number) >= minimum && (value as number) <= maximum, {
    expected: new Refusal('integerInRange', { min: minimum, max: maximum }),
    schema: { type: 'integer', minimum, maximum },
  });
}

function restricted(binder: Scalar): Scalar {
  const { gives, schema, form } = binder;
  if (schema.enum) return binder;
  if (gives === Number && schema.type === 'integer') return within32Bits(binder);
  if (gives === BigInt) {
    return binder.restrictedTo((value) => (value as bigint) >= -INT_64 && (value as bigint) < INT_64, {
      expected: new Refusal('integerWithBits', { bits: 64 }),
    });
  }
  if (gives === Date || isCalendarDate(binder)) {
    const isStorable = (instant: number): boolean => instant >= FIRST_INSTANT && instant <= LAST_INSTANT;
    return binder.restrictedTo((value) => isStorable(new Date(value as Date).getTime()), {
      expected: (context) =>
        new Refusal(
          'dateInYears',
          { min: 1, max: 9999 },
          `${expectedBy(form, context).reason}, in the years 1 to 9999`,
        ),
    });
  }
  if (!form.verbatim) return binder;
  return binder.restrictedTo(
    (value) => isStorableText(String(value)) && String(value).length <= MAX_TEXT_LENGTH,
    {
      expected: new Refusal('storableText', { max: MAX_TEXT_LENGTH }),
    },
  );
}

/** Plans a field's operands. `null` has its own operator, so blank text counts as missing even for a nullable field. */
export function storable(plan: ValuePlan): ValuePlan {
  const { binder } = plan;
  const own =
    binder instanceof ScalarBinder
      ? restricted(binder).with({ refusesNull: true, keepEmpty: false })
      : binder;
  return { ...plan, binder: own, isNullable: false };
}
