import type { BinderLike, Bound } from '../engine/binder.js';

export type Operator =
  | 'eq'
  | 'ne'
  | 'in'
  | 'nin'
  | 'gt'
  | 'gte'
  | 'lt'
  | 'lte'
  | 'between'
  | 'contains'
  | 'startsWith'
  | 'endsWith'
  | 'null';

/** A field's binder, alone or with fewer operators and more names. */
export type FilterDeclaration =
  BinderLike | { binder: BinderLike; operators?: readonly Operator[]; aliases?: readonly string[] };

export interface SortDeclaration<By extends string, TieBreak extends string> {
  /** The fields that a client may sort by. */
  by?: readonly By[];
  /** As a client would write it: `-created,title`. */
  default?: string;
  /** A unique field that is sorted by last, so that pages never overlap. */
  tieBreak?: TieBreak;
  /** `'follow'` takes the direction of the last sort field, so that one index serves both. Default `'asc'`, and with cursors `'follow'`. */
  tieBreakDirection?: 'asc' | 'follow';
  /** Fields whose nulls come last in both directions. */
  nullsLast?: readonly string[];
}

export interface PageDeclaration<Cursor extends CursorDeclaration = CursorDeclaration> {
  /** Default 20. */
  size?: number;
  /** Default 100. */
  maxSize?: number;
  /** Default 100,000. */
  maxOffset?: number;
  /** Pages by cursor in place of `page` and `offset`. Give a binder for each sort field that is not a filter. */
  cursor?: Cursor;
}

export type CursorDeclaration = boolean | Readonly<Record<string, BinderLike>>;

type Names = string | readonly string[];

/** Other names for a list's own keys. */
export interface KeysDeclaration {
  sort?: Names;
  page?: Names;
  offset?: Names;
  size?: Names;
  cursor?: Names;
  search?: Names;
  /** Keys that the app reads elsewhere, such as in a guard. They are never an error. */
  ignore?: Names;
}

export interface ListDeclaration<
  Filters,
  By extends string,
  TieBreak extends string,
  Search extends string = string,
  Cursor extends CursorDeclaration = CursorDeclaration,
> {
  filters?: Filters;
  /** The text fields that `?q=` looks in. */
  search?: readonly Search[];
  sort?: SortDeclaration<By, TieBreak>;
  page?: PageDeclaration<Cursor>;
  keys?: KeysDeclaration;
}

type Equality<T> = { eq?: T; ne?: T; in?: T[]; nin?: T[] };
type Range<T> = { gt?: T; gte?: T; lt?: T; lte?: T };
type Text = { contains?: string; startsWith?: string; endsWith?: string };

/** Decimals and calendar dates are strings too, so a string has the operators of all three. */
type ConditionsOn<T> = [T] extends [Date]
  ? { eq?: T } & Range<T>
  : [T] extends [number | bigint]
    ? Equality<T> & Range<T>
    : string extends T
      ? Equality<T> & Range<T> & Text
      : Equality<T>;

type ValueOf<Declaration> = Declaration extends { binder: infer B } ? Bound<B> : Bound<Declaration>;

type Conditions<T> = ConditionsOn<NonNullable<T>> & (null extends T ? { null?: boolean } : unknown);

/** The `filters` of a `listQuery`, by its declaration. */
export type ListFilters<Declarations> = {
  -readonly [Field in keyof Declarations]?: Conditions<ValueOf<Declarations[Field]>>;
};

/** The result of `listQuery`. Pass it to `toTypeOrm`, `toPrisma` or `toDrizzle`. */
export interface ListQuery<
  Filters extends object = object,
  SortField extends string = string,
  SearchField extends string = string,
> {
  /** For each field that was sent, a value for each operator. All of them must hold. */
  filters: Filters;
  /** Set if the client searched. Each word must occur in at least one of the fields. `key` names it in an error. */
  search?: { words: string[]; fields: SearchField[]; key?: string };
  sort: { field: SortField; direction: 'asc' | 'desc'; nulls?: 'last' }[];
  /** The first page is 1. With `offset`, this is the page that the first row is on. */
  page: number;
  offset: number;
  limit: number;
  /** The sort values of the last row of the previous page. It is not set for the first page. */
  cursor?: { [Field in SortField]?: unknown };
  /** Set if the list has cursors. `pageOf` needs it to write the next one, so keep it when you copy a query. */
  cursorFormat?: object;
}

/** The result of a `listQuery` that has cursors. */
export interface CursorQuery<
  Filters extends object = object,
  SortField extends string = string,
  SearchField extends string = string,
> extends ListQuery<Filters, SortField, SearchField> {
  cursorFormat: object;
}

type Literal<Name> = string extends Name ? never : Name;
type SearchFieldOf<Query extends ListQuery> = Literal<NonNullable<Query['search']>['fields'][number]>;

/** The fields that a query may name. */
export type FieldOf<Query extends ListQuery> =
  (keyof Query['filters'] & string) | Query['sort'][number]['field'] | SearchFieldOf<Query>;

/** The fields that are known to be none of `Columns`. */
type Unmapped<Query extends ListQuery, Columns> = Exclude<
  Literal<keyof Query['filters'] & string> | Literal<Query['sort'][number]['field']> | SearchFieldOf<Query>,
  Columns
>;

type ColumnMap<Query extends ListQuery> = { readonly [Field in FieldOf<Query>]?: string };

/** The last argument of a translator. It must map each field that is not one of `Columns`. */
export type TranslatorOptions<Query extends ListQuery, Columns, Options> = [
  Unmapped<Query, Columns>,
] extends [never]
  ? [options?: Options & { columns?: ColumnMap<Query> }]
  : [
      options: Options & {
        columns: ColumnMap<Query> & { readonly [Field in Unmapped<Query, Columns>]: string };
      },
    ];
