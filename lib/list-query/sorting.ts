import { commaSeparated } from '../binders/collections/list.js';
import { STRING } from '../binders/scalars/text.js';
import { andThen, type MaybePromise } from '../core/maybe-async.js';
import { cached } from '../core/values.js';
import type { PartPlanner } from '../engine/composite-binder.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, Schema } from '../engine/value-plan.js';
import { Refusal } from '../errors/refusal.js';
import { foldName } from '../sources/keys/key-names.js';
import type { ListQuery, SortDeclaration } from './types.js';

type Sort = ListQuery['sort'][number];
type Direction = Sort['direction'];

/** Reads `sort=-created,title` or `sort=created:desc`, and completes it. */
export class Sorting implements PlannedBinder {
  readonly takes = 'items';
  readonly typeName = 'sort';
  readonly parts = [];
  private readonly by: readonly string[];
  private readonly terms: PlannedBinder;
  private readonly fallback: Sort[];

  constructor(
    private readonly declared: SortDeclaration<string, string>,
    planner: PartPlanner,
    private readonly followsLast: boolean,
  ) {
    const { by = [], tieBreak, nullsLast = [] } = declared;
    this.by = by;
    this.terms = planner.item(commaSeparated(STRING)).binder;
    const fallback = this.parse(declared.default?.split(',').map((term) => term.trim()) ?? []);
    if (fallback instanceof Refusal) {
      planner.mistake(`the default sort "${declared.default}" ${fallback.reason}. Add its fields to sort.by`);
    }
    this.fallback = fallback;
    if (![undefined, 'asc', 'follow'].includes(declared.tieBreakDirection)) {
      planner.mistake(`sort.tieBreakDirection is "${declared.tieBreakDirection}". Use asc or follow`);
    }
    const stray = nullsLast.find((field) => !by.includes(field) && field !== tieBreak);
    if (stray !== undefined) {
      planner.mistake(`sort.nullsLast has "${stray}", which is not in sort.by. Add it there, or remove it`);
    }
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    return andThen(this.terms.read(binding), (terms) => {
      const sort = Array.isArray(terms) && terms.length > 0 ? this.parse(terms as string[]) : undefined;
      return sort instanceof Refusal ? binding.refuse(sort) : sort;
    });
  }

  /** Returns the requested sort or else the default, followed by the tie-break. */
  complete(sent: readonly Sort[] = this.fallback): Sort[] {
    const { tieBreak, nullsLast } = this.declared;
    const needsTieBreak = tieBreak !== undefined && !sent.some(({ field }) => field === tieBreak);
    const direction = (this.followsLast && sent.at(-1)?.direction) || 'asc';
    const all: readonly Sort[] = needsTieBreak ? [...sent, { field: tieBreak, direction }] : sent;
    return all.map((sort) => (nullsLast?.includes(sort.field) ? { ...sort, nulls: 'last' } : { ...sort }));
  }

  describe(): Schema {
    const written = this.fallback.map(({ field, direction }) => (direction === 'desc' ? `-${field}` : field));
    return {
      type: 'array',
      items: { type: 'string', enum: this.by.flatMap((field) => [field, `-${field}`]) },
      uniqueItems: true,
      default: written.length > 0 ? written : undefined,
      description: 'The fields to sort by, in order. Put `-` before a field to sort in descending order.',
    };
  }

  private parse(terms: readonly string[]): Sort[] | Refusal {
    const { by } = this;
    const directions = new Map<string, Direction>();
    for (const term of terms) {
      const [, name, suffix] = /^(.+):(asc|desc)$/is.exec(term) ?? [term, term.replace(/^[+-]/, '')];
      const field = by.includes(name) ? name : by.find((choice) => foldName(choice) === foldName(name));
      if (field === undefined) {
        return new Refusal(by.length > 0 ? 'sortField' : 'noSortFields', { fields: by });
      }
      const direction =
        (suffix?.toLowerCase() as Direction | undefined) ?? (term.startsWith('-') ? 'desc' : 'asc');
      if (cached(directions, field, () => direction) !== direction) {
        return new Refusal('bothDirections', { field });
      }
    }
    return [...directions].map(([field, direction]) => ({ field, direction }));
  }
}
