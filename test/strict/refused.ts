// Each comment has a part of the message that the compiler must print for the next line.
import * as b from 'nestjs-param-binding';
import {
  BindRequired,
  BindWith,
  FromBody,
  FromFile,
  FromQuery,
  FromRoute,
  int,
  RequiredParam,
} from 'nestjs-param-binding';
import { z } from 'zod';

enum Status {
  Open = 'open',
  Full = 'full',
}
class Item {
  name = '';
}
const Count = b.createBinderDecorator((name: string) => ({ name, from: 'query', binder: int() }));

export class Properties {
  // @ts-expect-error { 'the binder gives': number; 'but the declared type is': string | undefined; }
  @BindWith(int()) page?: string;
  // @ts-expect-error 'the binder gives': number[]
  @BindWith(b.commaSeparated(int())) ids?: readonly string[];
  // @ts-expect-error 'the binder gives': number | null
  @FromQuery(b.nullable(int())) sold?: number;
  // @ts-expect-error 'the binder gives': BoundFile
  @BindWith(b.file()) upload?: string;
  // @ts-expect-error 'the binder gives': Date
  @BindWith(Date) day?: string;
  // @ts-expect-error 'there is no such option': "requird"
  @FromQuery({ name: 'a', requird: true }) typo?: string;
}

export class Parameters {
  // @ts-expect-error 'the binder gives': number
  a(@BindWith(int(), 'id') _id?: string) {}
  // @ts-expect-error 'the binder gives': number
  b(@FromRoute('id', { binder: int() }, RequiredParam) _id: string) {}
  // @ts-expect-error 'the binder gives': "asc" | "desc"
  c(@FromQuery('dir', b.enumOf(['asc', 'desc'])) _dir: 'asc' = 'asc') {}
  // @ts-expect-error 'the binder gives': { page: number; }
  d(@FromQuery(z.object({ page: z.int() })) _search: { page: number; size: number }) {}
  // @ts-expect-error 'the binder gives': Patch<Item>
  e(@FromBody(b.patchOf(Item)) _item: Item) {}
  // @ts-expect-error pass enumOf(...) to this same decorator
  f(@FromQuery('dir') _dir?: 'asc' | 'desc') {}
  // @ts-expect-error pass enumOf(...)
  g(@FromRoute('status') _status: Status) {}
  // @ts-expect-error pass enumOf(...)
  h(@FromQuery('stars', { default: 1 }) _stars: 1 | 2 | 3) {}
  // @ts-expect-error make it optional, or pass required, default or RequiredParam to this same decorator
  i(@FromQuery('page') _page: number) {}
  // @ts-expect-error may be missing
  j(@FromQuery('page') @BindRequired() _page: number) {}
  // @ts-expect-error may be missing
  k(@FromQuery('on', { required: false, default: undefined }) _on: boolean) {}
  // @ts-expect-error may be missing
  l(@FromQuery('n', b.nullable(int())) _n: number | null) {}
  // @ts-expect-error may be missing
  m(@FromQuery('n', z.int().optional()) _n: number) {}
  // @ts-expect-error may be missing
  n(@FromFile('cover') _cover: b.BoundFile) {}
  // @ts-expect-error may be missing
  o(@BindWith(b.date(), { name: 'at', from: ['query', 'header'] }) _at: Date) {}
  // @ts-expect-error may be missing
  p(@Count('n') _n: number) {}
  // @ts-expect-error 'the binder gives': number
  q(_first: unknown, @Count('n', RequiredParam) _n: string) {}
}

export class Generic<T> {
  // @ts-expect-error may be missing
  find(@FromBody() _item: T, @FromQuery('page') _page: number) {}
}
