import { STRING } from '../../binders/scalars/text.js';
import { isObject } from '../../core/values.js';
import type { PartPlanner } from '../../engine/composite-binder.js';
import type { ValueBinding } from '../../engine/value-binding.js';
import type { ValuePlan } from '../../engine/value-plan.js';
import { Refusal } from '../../errors/refusal.js';
import type { CursorDeclaration, ListQuery, SortDeclaration } from '../types.js';
import { type CursorFormat, decodeCursor } from './cursor-text.js';
import { type CursorType, cursorTypeOf, fromCursorText } from './cursor-values.js';

const INVALID = new Refusal('cursor');

/** Reads the key `cursor`. */
export class Cursors {
  readonly plan: ValuePlan;
  private readonly tieBreak: string;
  private readonly types = new Map<string, CursorType>();

  /** `filters` has the plan of each filter's values. */
  constructor(
    declared: CursorDeclaration,
    { by = [], tieBreak, nullsLast = [] }: SortDeclaration<string, string>,
    filters: ReadonlyMap<string, ValuePlan>,
    names: readonly string[],
    planner: PartPlanner,
  ) {
    if (tieBreak === undefined) {
      planner.mistake('cursors need sort.tieBreak. Name a unique field there, such as id');
    }
    this.tieBreak = tieBreak;
    const fields = [...by, tieBreak];
    const plans = new Map(filters);
    for (const [field, binder] of Object.entries(isObject(declared) ? declared : {})) {
      if (!fields.includes(field)) {
        planner.mistake(`page.cursor has "${field}", which is not a sort field. Remove it`);
      }
      plans.set(field, planner.item(binder));
    }
    for (const field of fields) {
      const plan = plans.get(field);
      const type =
        (plan && cursorTypeOf(plan.binder)) ??
        planner.mistake(
          `a cursor needs the type of the sort field "${field}". Give it a built-in binder, as in page: { cursor: { ${field}: int() } }`,
        );
      if (field === tieBreak && (plan!.isNullable || type.kind === 'date')) {
        planner.mistake(
          `with cursors, the tieBreak "${field}" cannot be nullable or a date. Use a unique key such as id`,
        );
      }
      if (plan!.isNullable && !nullsLast.includes(field)) {
        planner.mistake(
          `with cursors, the nullable sort field "${field}" must be in sort.nullsLast. Add it there`,
        );
      }
      this.types.set(field, type);
    }
    const description =
      'The `nextCursor` of the previous page. Send the same sort, filters and search with it.';
    this.plan = { ...planner.optionalKey(names, STRING), describe: () => ({ type: 'string', description }) };
  }

  /** `selection` stands for the filters and the search, as the client sent them. */
  read(
    binding: ValueBinding,
    sent: unknown,
    sort: ListQuery['sort'],
    selection: string,
  ): Pick<ListQuery, 'cursor' | 'cursorFormat'> | undefined {
    const cursorFormat: CursorFormat = {
      fingerprint: JSON.stringify([sort, selection]),
      tieBreak: this.tieBreak,
      fields: sort.map(({ field, nulls }) => ({
        field,
        type: this.types.get(field)!,
        isNullable: nulls !== undefined,
      })),
    };
    if (typeof sent !== 'string') return { cursorFormat };
    const texts = decodeCursor(sent, cursorFormat);
    const entries = cursorFormat.fields.map(({ field, type, isNullable }, at) => {
      const text = texts?.[at];
      if (text === null && isNullable) return [field, null] as const;
      return [field, typeof text === 'string' ? fromCursorText(text, type) : undefined] as const;
    });
    if (entries.some(([, value]) => value === undefined)) return binding.refuse(INVALID);
    return { cursor: Object.fromEntries(entries), cursorFormat };
  }
}
