// Compiled against the packed declarations, on the oldest and the newest TypeScript, by scripts/check-package.mjs.
import { ParseIntPipe } from '@nestjs/common';
import * as binding from 'nestjs-param-binding';
import type { Binder, BindingContext, Bound, BoundFile, Filter, TimeOfDay } from 'nestjs-param-binding';
import { toDrizzle } from 'nestjs-param-binding/drizzle';
import { toPrisma } from 'nestjs-param-binding/prisma';
import { toTypeOrm } from 'nestjs-param-binding/typeorm';
import type { Repository } from 'typeorm';
import { z } from 'zod';

type IsAny<T> = 0 extends 1 & T ? true : false;
type Same<A, B> = IsAny<A> extends true ? false : [A, B] extends [B, A] ? true : false;
const gives =
  <Expected>() =>
  <B>(_binder: B, ..._mismatch: Same<Bound<B>, Expected> extends true ? [] : [never]) =>
    undefined;

enum Size {
  Small,
  Large,
}
class Card {
  last4 = '';
}
class Bank {
  iban = '';
}
class CardBinder implements Binder<Card> {
  async bind(_context: BindingContext) {
    return Math.random() < 0.5 ? new Card() : undefined;
  }
}

gives<number[]>()(binding.commaSeparated(binding.int()));
gives<string[][]>()(binding.list(binding.list(String)));
gives<bigint[]>()(binding.list(BigInt));
gives<Card[]>()(binding.list(Card));
gives<Card[]>()(binding.list(CardBinder));
gives<Size>()(binding.enumOf(Size));
gives<'asc' | 'desc'>()(binding.enumOf(['asc', 'desc']));
gives<Filter<Date>>()(binding.colonSuffixed(Date));
gives<Record<string, boolean>>()(binding.record(Boolean));
gives<Map<number, TimeOfDay>>()(binding.map(Number, binding.timeOfDay()));
gives<Card | Bank>()(binding.oneOf('kind', { card: Card, bank: Bank }));
gives<Card>()(binding.json(Card));
gives<string>()(binding.decimal({ locale: binding.acceptLanguage(['en']) }));
gives<BoundFile>()(binding.file());
// @ts-expect-error the helper itself must notice a wrong type
gives<string>()(binding.int());

export const operators = binding.colonSuffixed(binding.int(), { operators: ['eq', 'in'] });
export const filter: Bound<typeof operators> = { eq: 1, in: [1, 2] };
// @ts-expect-error gt is not among the operators
export const unlisted: Bound<typeof operators> = { gt: 1 };

export async function bound(binder: binding.ModelBinder, context: BindingContext): Promise<[Card?, number?]> {
  return [(await binder.bind({}, Card)).value, await context.bind(binding.int())];
}

const Tagged = binding.createBinderDecorator((name: string, unique?: boolean) => ({
  name,
  binder: binding.commaSeparated(String, { unique }),
}));
Tagged('a');
Tagged('a', binding.RequiredParam);
Tagged('a', true, binding.RequiredParam, new ParseIntPipe());
// @ts-expect-error a pipe cannot stand in for a required argument
Tagged(binding.RequiredParam);
// @ts-expect-error nor can a number stand for a pipe
Tagged('a', true, 1);

binding.FromQuery(new binding.RequiredParam({ missingValue: (value: number) => value < 0 }));
// @ts-expect-error an option that does not exist
binding.FromQuery({ alias: 'a' });
// @ts-expect-error an enum needs enumOf
binding.BindWith(Size);
// @ts-expect-error members that are only for the library are not declared
void new binding.ModelState().record;

gives<(number | null)[]>()(binding.list(binding.nullable(binding.int())));
gives<string>()(binding.calendarDate());
gives<number>()(binding.duration());

class Shop {
  name = '';
  note?: string;
  opened = new Date();
  owner?: Card;
  cards: Card[] = [];
  labels: Record<string, string> = {};
  close() {}
}
gives<{
  name?: string;
  note?: string | null;
  opened?: Date;
  owner?: { last4?: string } | null;
  cards?: Card[];
  labels?: Record<string, string | null>;
}>()(binding.patchOf(Shop));

const Paged = z.object({ page: z.int().default(1), tag: z.string().transform((text) => text.length) });
gives<{ page: number; tag: number }>()(Paged);
gives<(string | null)[]>()(binding.list(binding.nullable(z.email())));
gives<Record<string, Date>>()(binding.record(z.date()));
binding.FromQuery(Paged, binding.RequiredParam);
binding.FromQuery('page', { schema: z.int() });
binding.FromQuery('page', binding.RequiredParam, ParseIntPipe);

export const showList = binding.listQuery({
  filters: {
    status: binding.enumOf(['open', 'full']),
    seats: { binder: binding.int(), aliases: ['n'] },
    ended: binding.nullable(binding.date()),
  },
  sort: { by: ['seats', 'ended'], default: '-seats', tieBreak: 'id' },
});
export function readList({ filters, sort }: Bound<typeof showList>) {
  const status: ('open' | 'full')[] | undefined = filters.status?.in;
  const ended: [Date?, boolean?] = [filters.ended?.lt, filters.ended?.null];
  const field: 'seats' | 'ended' | 'id' = sort[0].field;
  // @ts-expect-error a number has no text operators
  void filters.seats?.contains;
  // @ts-expect-error only a nullable field has this one
  void filters.seats?.null;
  // @ts-expect-error a field that was not declared
  void filters.title;
  return [status, ended, field];
}

export const inferred = (query: Bound<typeof showList>) =>
  [
    query.filters.seats,
    query.sort,
    toTypeOrm(query),
    toPrisma(query),
    toDrizzle(query, null as never),
    binding.patchOf(Shop),
  ] as const;

type Show = { id: number; status: string; seats: number; ended: Date | null; name: string };
export const showFeed = binding.listQuery({
  search: ['title'],
  sort: { by: ['seats'], tieBreak: 'id' },
  page: { cursor: { id: binding.int(), seats: binding.int() } },
});
export function translate(
  list: Bound<typeof showList>,
  feed: Bound<typeof showFeed>,
  shows: Repository<Show>,
  model: { fields: Show },
  rows: Show[],
) {
  void shows.find(toTypeOrm<Show>(list));
  void shows.find(toTypeOrm(list, shows));
  void shows.find(toTypeOrm(feed, shows, { columns: { title: 'name' }, where: { status: 'open' } }));
  toPrisma(feed, model, { columns: { title: 'name' } });
  // @ts-expect-error title is neither a column nor mapped
  toTypeOrm(feed, shows);
  // @ts-expect-error the same for Prisma
  toPrisma(feed, model);
  // @ts-expect-error the app's condition has the entity's types
  toTypeOrm(list, shows, { where: { tenant: 1 } });
  const next: string | null = binding.pageOf(feed, rows).nextCursor;
  const page: number = binding.pageOf(list, rows).page;
  return [next, page, binding.pageOf(feed, rows), toTypeOrm(list, shows)] as const;
}
