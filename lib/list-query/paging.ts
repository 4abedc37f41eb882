import { int } from '../binders/scalars/numbers.js';
import type { PartPlanner } from '../engine/composite-binder.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { Schema, ValuePlan } from '../engine/value-plan.js';
import { Refusal } from '../errors/refusal.js';
import type { ListKeys } from './list-keys.js';
import type { ListQuery, PageDeclaration } from './types.js';

type Page = Pick<ListQuery, 'page' | 'offset' | 'limit'>;

/** Reads `page` or `offset`, and `size`. */
export class Paging {
  /** The plans of `page`, `offset` and `size`. With cursors, there is only the last. */
  readonly plans: readonly ValuePlan[];
  private readonly size: number;
  private readonly maxOffset: number;

  constructor(
    { maxSize = 100, size = Math.min(20, maxSize), maxOffset = 100_000, cursor }: PageDeclaration,
    keys: ListKeys,
    planner: PartPlanner,
  ) {
    if (
      ![size, maxSize, maxOffset].every(Number.isSafeInteger) ||
      size < 1 ||
      size > maxSize ||
      maxOffset < 0
    ) {
      planner.mistake(
        `page has size ${size}, maxSize ${maxSize} and maxOffset ${maxOffset}. Give integers, with a size from 1 to maxSize`,
      );
    }
    this.size = size;
    this.maxOffset = maxOffset;
    const key = (name: keyof ListKeys, min: number, max: number | undefined, more: Schema): ValuePlan => ({
      ...planner.optionalKey(keys[name], int({ min, max })),
      describe: () => ({ type: 'integer', minimum: min, maximum: max, ...more }),
    });
    // `page` shows no default, since Swagger UI would send it beside an `offset`.
    this.plans = [
      key('page', 1, maxOffset + 1, { description: `From 1. It may skip at most ${maxOffset} rows.` }),
      key('offset', 0, maxOffset, { description: `Rows to skip, in place of \`${keys.page[0]}\`.` }),
      key('size', 1, maxSize, { description: 'The number of rows on a page.', default: size }),
    ].slice(cursor ? -1 : 0);
  }

  /** `bindings` are those of `plans`, and `values` what they read. */
  pageOf([ofPage, ofOffset, ofSize]: readonly ValueBinding[], values: readonly unknown[]): Page {
    const limit = (values.at(-1) as number | undefined) ?? this.size;
    const [page, sentOffset] = values.slice(0, -1) as (number | undefined)[];
    const offset = sentOffset ?? ((page ?? 1) - 1) * limit;
    if (page !== undefined && sentOffset !== undefined) {
      ofOffset.refuse(new Refusal('sentTogether', { other: ofPage.location.key }));
    } else if (offset > this.maxOffset && !ofSize.failed) {
      ofPage.refuse(new Refusal('pageTooHigh', { max: Math.floor(this.maxOffset / limit) + 1, size: limit }));
    }
    return { page: Math.floor(offset / limit) + 1, offset, limit };
  }
}
