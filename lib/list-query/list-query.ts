import { acceptShape } from '../binders/models/model-presence.js';
import { andThen, mapAll, type MaybePromise } from '../core/maybe-async.js';
import { isPlainObject } from '../core/values.js';
import { type Binder, isSchema } from '../engine/binder.js';
import { CompositeBinder, type PartPlanner } from '../engine/composite-binder.js';
import { keepNamesApart } from '../engine/keys/sibling-names.js';
import type { ValueBinding } from '../engine/value-binding.js';
import type { PlannedBinder, Schema, SchemaWriter, ValuePlan } from '../engine/value-plan.js';
import { listChoices } from '../errors/messages.js';
import { foldName } from '../sources/keys/key-names.js';
import type { ReadLog } from '../sources/nodes/read-log.js';
import type { ValueNode } from '../sources/nodes/value-node.js';
import { FieldFilter } from './field-filter.js';
import { FILTER_PREFIX, refuseMistypedFilters } from './mistyped-filters.js';
import { operatorsFor } from './operators.js';
import { PAGE_NAMES, Paging } from './paging.js';
import { Sorting } from './sorting.js';
import type { FilterDeclaration, ListDeclaration, ListFilters, ListQuery } from './types.js';

const RESERVED = [FILTER_PREFIX, 'sort', ...Object.values(PAGE_NAMES).flat()].map(foldName);

function planField(field: string, declaration: FilterDeclaration, planner: PartPlanner): ValuePlan {
  const isLong = isPlainObject(declaration) && 'binder' in declaration && !isSchema(declaration);
  const {
    binder,
    operators,
    aliases = [],
  } = (isLong ? declaration : { binder: declaration }) as Extract<FilterDeclaration, { binder: unknown }>;
  const names = [field, ...aliases];
  const reserved = names.find((name) => RESERVED.includes(foldName(name)));
  if (reserved) {
    planner.mistake(
      `a filter is called "${reserved}", which a list query reads itself. Rename it, and map it with the translator's columns`,
    );
  }

  if (names.some((name) => /[.:[\]]/.test(name))) {
    planner.mistake(
      `the filter "${field}" has a name with key syntax in it. Give it a plain one, and map that with the translator's columns`,
    );
  }

  const operand = planner.item(binder);
  const { takes, gives, inner } = operand.binder;
  if ((takes !== 'value' && takes !== 'custom') || inner || gives === Object) {
    planner.mistake(
      `the filter "${field}" has a binder whose values no column holds. Use a binder for a single value, such as string(), int() or date()`,
    );
  }
  const available = operatorsFor(operand);
  if (operators?.length === 0 || operators?.some((operator) => !available.includes(operator))) {
    planner.mistake(
      `the filter "${field}" has the operators [${operators.join(', ')}]. Use some of ${listChoices(available)}`,
    );
  }
  const filter = new FieldFilter(operand, operators ?? available);
  return planner.optionalKey(
    [...names, ...names.map((name) => `${FILTER_PREFIX}.${name}`)],
    new CompositeBinder(() => filter),
  );
}

export class ListQueryBinder implements PlannedBinder {
  readonly takes = 'properties';
  readonly typeName = 'list query';
  readonly defaultSource = 'query';
  readonly judgesUnreadKeys = true;
  readonly gives = Object;
  readonly parts: readonly ValuePlan[];
  readonly fields: readonly ValuePlan[];
  private readonly sortPlan: ValuePlan;
  private readonly sorting: Sorting;
  private readonly paging: Paging;
  /** The keys for paging, and for sorting if there is a choice. */
  readonly controls: readonly ValuePlan[];

  constructor(
    {
      filters = {},
      sort = {},
      page = {},
    }: ListDeclaration<Record<string, FilterDeclaration>, string, string>,
    planner: PartPlanner,
  ) {
    this.fields = Object.entries(filters).map(([field, declaration]) =>
      planField(field, declaration, planner),
    );
    this.sorting = new Sorting(sort, planner);
    this.paging = new Paging(page, planner);
    this.sortPlan = planner.optionalKey(['sort'], new CompositeBinder(() => this.sorting));
    this.controls = [...(sort.by?.length ? [this.sortPlan] : []), ...this.paging.plans];
    this.parts = [...this.fields, ...this.controls];
    const names = this.fields.flatMap(({ names }) => names!.all);
    const repeated = names.find((name, at) => names.indexOf(name) < at);
    if (repeated) planner.mistake(`two filters have the name "${repeated}". Rename one, or remove the alias`);
    keepNamesApart(this.parts);
  }

  read(binding: ValueBinding): MaybePromise<unknown> {
    if (!acceptShape(binding)) return undefined;
    const { keyUsage } = binding.requestBinding;
    keyUsage?.lastChecks.push((namesReadByNest) =>
      this.checkUnread(binding, keyUsage.reads, namesReadByNest),
    );

    const parts = this.parts.map((plan, position) => binding.child(plan, position));
    const values = mapAll(parts, (part) => part.read());
    return andThen(values, (all): ListQuery | undefined => {
      const sent = this.fields.flatMap(({ names }, at) => (all[at] ? [[names!.name, all[at]] as const] : []));
      const sort = this.sorting.complete(
        all[this.parts.indexOf(this.sortPlan)] as ListQuery['sort'] | undefined,
      );
      const pagingFrom = -this.paging.plans.length;
      const page = this.paging.pageOf(parts.slice(pagingFrom), all.slice(pagingFrom));
      binding.failed ||= parts.some((part) => part.failed);
      return binding.failed ? undefined : { filters: Object.fromEntries(sent), sort, ...page };
    });
  }

  describe(schemas: SchemaWriter): Schema {
    return {
      type: 'object',
      properties: Object.fromEntries(this.parts.map((plan) => [plan.names!.name, schemas.of(plan)])),
    };
  }

  private checkUnread(binding: ValueBinding, reads: ReadLog, namesReadByNest: readonly string[]): void {
    // With nothing to sort by, `sort` is left to any other parameter that wants it, and is otherwise an error.
    const isSort = ({ name, source }: ValueNode): boolean =>
      this.sortPlan.names!.matches(String(name), source.matching);
    if (binding.location.scope().some((holder) => holder.unread(reads).some(isSort))) {
      void binding.child(this.sortPlan, this.fields.length).read();
    }
    refuseMistypedFilters(binding, this.fields, reads, namesReadByNest);
  }
}

/**
 * Binds filters, sorting and paging from the query, for `toTypeOrm`, `toPrisma` or `toDrizzle`.
 *
 * @example
 * // ?title:contains=jazz&created:lte=2021-04-30&sort=-created&page=2
 * listQuery({ filters: { title: string(), created: date() }, sort: { by: ['created'], tieBreak: 'id' } })
 */
export function listQuery<
  Filters extends Record<string, FilterDeclaration> = Record<never, never>,
  By extends string = never,
  TieBreak extends string = never,
>(
  declaration: ListDeclaration<Filters, By, TieBreak> = {},
): Binder<ListQuery<ListFilters<Filters>, By | TieBreak>> {
  return new CompositeBinder((planner) => new ListQueryBinder(declaration, planner));
}
