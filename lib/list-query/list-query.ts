import { acceptShape } from '../binders/models/model-presence.js';
import { ScalarBinder } from '../binders/scalars/scalar.js';
import { andThen, mapAll, type MaybePromise } from '../core/maybe-async.js';
import type { Binder } from '../engine/binder.js';
import { CompositeBinder, type PartPlanner } from '../engine/composite-binder.js';
import { keepNamesApart } from '../engine/keys/sibling-names.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../engine/value-plan.js';
import type { ReadLog } from '../sources/nodes/read-log.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { unordered } from './cursors/cursor-text.js';
import { Cursors } from './cursors/cursors.js';
import { planFilter } from './filters/plan-filter.js';
import { listKeysOf } from './list-keys.js';
import { Paging } from './paging.js';
import { planSearch } from './search.js';
import { Sorting } from './sorting.js';
import { StrayKeys } from './stray-keys.js';
import type {
  CursorDeclaration,
  CursorQuery,
  FilterDeclaration,
  ListDeclaration,
  ListFilters,
  ListQuery,
} from './types.js';

export class ListQueryBinder implements PlannedBinder {
  readonly takes = 'properties';
  readonly typeName = 'list query';
  readonly defaultSource = 'query';
  readonly judgesUnreadKeys = true;
  readonly gives = Object;
  readonly parts: readonly ValuePlan[];
  readonly fields: readonly ValuePlan[];
  /** The keys for searching, sorting and paging that this list reads. */
  readonly controls: readonly ValuePlan[];
  private readonly searchFields: readonly string[];
  private readonly searchPlan: ValuePlan | undefined;
  private readonly sortPlan: ValuePlan;
  private readonly sorting: Sorting;
  private readonly paging: Paging;
  private readonly cursors: Cursors | undefined;
  private readonly strayKeys: StrayKeys;

  constructor(
    declaration: ListDeclaration<Record<string, FilterDeclaration>, string, string>,
    planner: PartPlanner,
  ) {
    const { filters = {}, search = [], sort = {}, page = {} } = declaration;
    const keys = listKeysOf(declaration.keys ?? {}, (problem) => planner.mistake(problem));
    const read = {
      size: keys.size,
      ...(page.cursor ? { cursor: keys.cursor } : { page: keys.page, offset: keys.offset }),
      ...(search.length > 0 && { search: keys.search }),
      ...(sort.by?.length && { sort: keys.sort }),
    };
    const reserved = [...keys.sort, ...Object.values(read).flat()];
    const planned = Object.entries(filters).map(([field, own]) => planFilter(field, own, reserved, planner));
    const operands = new Map(planned.map(({ plan, operand }) => [plan.names!.name, operand]));

    this.fields = planned.map(({ plan }) => plan);
    this.searchFields = search;
    this.searchPlan = read.search && planSearch(search, read.search, planner);
    this.sorting = new Sorting(
      sort,
      planner,
      (sort.tieBreakDirection ?? (page.cursor && 'follow')) === 'follow',
    );
    this.sortPlan = planner.optionalKey(keys.sort, new CompositeBinder(() => this.sorting));
    this.paging = new Paging(page, keys, planner);
    this.cursors = page.cursor ? new Cursors(page.cursor, sort, operands, keys.cursor, planner) : undefined;
    this.controls = [
      this.searchPlan ?? [],
      read.sort ? this.sortPlan : [],
      this.cursors?.plan ?? [],
      this.paging.plans,
    ].flat();
    this.parts = [...this.fields, ...this.controls];
    this.strayKeys = new StrayKeys(this.fields, read, keys);

    for (const [plans, what] of [
      [this.fields, 'filters'],
      [this.controls, 'keys'],
    ] as const) {
      const names = plans.flatMap(({ names }) => names!.all);
      const repeated = names.find((name, at) => names.indexOf(name) < at);
      if (repeated) {
        planner.mistake(`two ${what} have the name "${repeated}". Rename one, or remove the alias`);
      }
    }
    keepNamesApart(this.parts);
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    if (!acceptShape(binding)) return undefined;
    const { keyUsage } = binding.requestBinding;
    keyUsage?.lastChecks.push((namesReadByNest) =>
      this.checkUnread(binding, keyUsage.reads, namesReadByNest),
    );

    const parts = this.parts.map((plan, position) => binding.child(plan, position));
    return andThen(
      mapAll(parts, (part) => part.read()),
      (values) => {
        const query = this.queryOf(parts, values);
        binding.failed ||= parts.some((part) => part.failed);
        return binding.failed ? undefined : query;
      },
    );
  }

  describe(schemas: SchemaWriter): Schema {
    return {
      type: 'object',
      properties: Object.fromEntries(this.parts.map((plan) => [plan.names!.name, schemas.of(plan)])),
    };
  }

  /** `parts` and `values` are in the order of `this.parts`. */
  private queryOf(parts: readonly ValueBinding[], values: readonly unknown[]): ListQuery {
    const bindingOf = (plan: ValuePlan): ValueBinding => parts[this.parts.indexOf(plan)];
    const valueOf = (plan: ValuePlan | undefined): unknown => plan && values[this.parts.indexOf(plan)];
    const { searchPlan, paging, cursors } = this;
    const sent = this.fields.filter(valueOf);
    const words = valueOf(searchPlan) as string[] | undefined;
    const query = {
      filters: Object.fromEntries(sent.map((plan) => [plan.names!.name, valueOf(plan)])),
      ...(words && {
        search: { words, fields: [...this.searchFields], key: bindingOf(searchPlan!).location.key },
      }),
      sort: this.sorting.complete(valueOf(this.sortPlan) as ListQuery['sort'] | undefined),
      ...paging.pageOf(paging.plans.map(bindingOf), paging.plans.map(valueOf)),
    };
    // After another error, we cannot tell whether the cursor fits.
    if (!cursors || parts.some(({ plan, failed }) => failed && !paging.plans.includes(plan))) return query;

    // A custom binder may give another value each time, as for "yesterday".
    const asSent = sent.map((plan) => {
      const { node, limits } = bindingOf(plan);
      const [operand] = plan.binder.parts;
      const isBuiltIn = operand.binder instanceof ScalarBinder && !operand.schema;
      return { [plan.names!.name]: isBuiltIn ? valueOf(plan) : node?.raw(limits) };
    });
    const selection = unordered({ asSent, words: words?.map((word) => word.toLowerCase()) });
    return {
      ...query,
      ...cursors.read(bindingOf(cursors.plan), valueOf(cursors.plan), query.sort, selection),
    };
  }

  private checkUnread(binding: ValueBinding, reads: ReadLog, namesReadByNest: readonly string[]): void {
    this.strayKeys.skipIgnored(binding, reads);
    // With nothing to sort by, `sort` is left to any other parameter that wants it, and is otherwise an error.
    const isSort = ({ name, source }: ValueNode): boolean =>
      this.sortPlan.names!.matches(String(name), source.matching);
    if (binding.location.scope().some((holder) => holder.unread(reads).some(isSort))) {
      void binding.child(this.sortPlan, this.fields.length).read();
    }
    this.strayKeys.refuse(binding, reads, namesReadByNest);
  }
}

/**
 * Binds filters, a search, sorting and paging from the query, for `toTypeOrm`, `toPrisma` or `toDrizzle`.
 *
 * @example
 * // ?title:contains=jazz&created:lte=2021-04-30&sort=-created&page=2
 * listQuery({ filters: { title: string(), created: date() }, sort: { by: ['created'], tieBreak: 'id' } })
 */
export function listQuery<
  Filters extends Record<string, FilterDeclaration> = Record<never, never>,
  By extends string = never,
  TieBreak extends string = never,
  Search extends string = string,
  Cursor extends CursorDeclaration = false,
>(
  declaration: ListDeclaration<Filters, By, TieBreak, Search, Cursor> = {},
): Binder<
  Cursor extends false
    ? ListQuery<ListFilters<Filters>, By | TieBreak, Search>
    : CursorQuery<ListFilters<Filters>, By | TieBreak, Search>
> {
  return new CompositeBinder((planner) => new ListQueryBinder(declaration, planner));
}
