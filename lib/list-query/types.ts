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
  /** Fields whose nulls come last in both directions. */
  nullsLast?: readonly string[];
}

export interface PageDeclaration {
  /** Default 20. */
  size?: number;
  /** Default 100. */
  maxSize?: number;
  /** Default 100,000. */
  maxOffset?: number;
}

export interface ListDeclaration<Filters, By extends string, TieBreak extends string> {
  filters?: Filters;
  sort?: SortDeclaration<By, TieBreak>;
  page?: PageDeclaration;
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
export interface ListQuery<Filters extends object = object, SortField extends string = string> {
  /** For each field that was sent, a value for each operator. All of them must hold. */
  filters: Filters;
  sort: { field: SortField; direction: 'asc' | 'desc'; nulls?: 'last' }[];
  /** The first page is 1. With `offset`, this is the page that the first row is on. */
  page: number;
  offset: number;
  limit: number;
}

/** The fields that a query may name. */
export type FieldOf<Query extends ListQuery> =
  (keyof Query['filters'] & string) | Query['sort'][number]['field'];
