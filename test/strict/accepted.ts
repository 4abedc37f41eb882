// All of this must compile with the strict import. scripts/check-package.mjs compiles it on TypeScript 5.1 to 6.0.
import type { UUID } from 'node:crypto';
import { applyDecorators, ParseIntPipe, type PipeTransform } from '@nestjs/common';
import { Min } from 'class-validator';
import * as b from 'nestjs-param-binding';
import {
  BindWith,
  FromBody,
  FromFile,
  FromQuery,
  FromRequest,
  FromRoute,
  int,
  RequiredParam,
} from 'nestjs-param-binding';
import { z } from 'zod';

enum Status {
  Open = 'open',
  Full = 'full',
}
enum Size {
  Small,
  Large,
}
type UserId = string & { readonly brand: 'user' };
type Cents = number & z.$brand<'cents'>;
interface MulterFile extends b.BoundFile {
  encoding: string;
}
export class Item {
  name = '';
}
export class ItemBinder implements b.Binder<Item> {
  bind() {
    return new Item();
  }
}
class LoosePipe implements PipeTransform {
  transform(value: any): any {
    return value;
  }
}
const loose: b.BindOptions = { binder: int() };
declare const isRequired: boolean;

// With `declaration: true`, the types of these must have names.
export const Page = FromQuery('page', int(), { default: 1 });
export const Ids = BindWith(b.list(int()), 'ids', RequiredParam);
export const Tags = b.createBinderDecorator((name: string) => ({ name, binder: b.commaSeparated(String) }));
export const Many = b.createBinderDecorator(<B extends b.BinderLike>(item: B) => ({ binder: b.list(item) }));
export const Count = b.createBinderDecorator((name: string) => ({ name, from: 'query', binder: int() }));
export const Untyped = b.createBinderDecorator<[string]>((name) => ({ name, from: 'query' }));
export const wrapped = <B extends b.BinderLike>(binder: B, name: string) => BindWith(binder, name);
export const named = (name: string, ...pipes: PipeTransform[]) => FromQuery(name, ...pipes);
export const combined = () => applyDecorators(BindWith(int()), Min(1));
export const asNests: [ParameterDecorator, PropertyDecorator, ClassDecorator, b.BinderDecorator] = [
  Page,
  Page,
  Page,
  Page,
];
const either = isRequired ? FromQuery('a') : FromBody('a', int());
FromQuery('a')(Item.prototype, 'name', 0 as number);
BindWith(int())(Item.prototype as object, 'name');

@BindWith(ItemBinder)
export class WithClassBinder {}

export class Properties {
  @BindWith(int()) initial: number = 1;
  @BindWith(int()) readonly limit = 20;
  @BindWith(b.boolean()) readonly flag = false;
  @BindWith(b.list(String)) tags = [];
  @BindWith(int()) wider?: number | string | null;
  @BindWith(int()) anything: any;
  @BindWith(b.list(int())) readonly ids!: readonly number[];
  @BindWith(b.list(b.uuid())) users?: UserId[];
  @BindWith(b.map(b.uuid(), int())) balances?: Map<UserId, Cents>;
  @BindWith(b.record(b.asSent())) labels?: Record<string, string>;
  @BindWith(b.asSent()) free?: { a: 1 };
  @BindWith(b.colonSuffixed(b.date())) created?: b.Filter<Date>;
  @BindWith(b.nullable(int()), { required: true }) neverNull!: number;
  @BindWith(z.string().optional()) withInitial: string = '';
  @BindWith(z.object({ id: z.string() })) owner?: { id: UserId };
  @BindWith(b.file()) upload?: MulterFile;
  @FromQuery() choice?: 'asc' | 'desc';
  @FromQuery() present!: number;
  @BindWith(int()) private hidden?: string;
  @BindWith(int()) protected inherited?: string;
  @BindWith(int()) set accessor(_value: number) {}
}

export class Parameters {
  missing(
    @FromQuery('a', RequiredParam) _class: number,
    @FromQuery('a', new RequiredParam({ status: 404 })) _instance: number,
    @FromQuery('a', { pipes: [RequiredParam] }) _listed: number,
    @FromQuery('a', { required: { missingValue: (value) => value === 0 } }) _options: number,
    @FromQuery('a', { required: isRequired }) _perhaps: number,
    @FromQuery('a', int(), { default: () => 1 }) _default: number,
    @FromQuery('a') _union: number | undefined,
    @FromQuery('a') _leading: number = 1,
    @FromRoute('a') _route: number,
    @FromRequest('a', { from: ['route', 'query'] }) _mayBeRoute: number,
    @BindWith(int(), 'a') _noSource: number,
    @FromQuery('a', b.list(int())) _list: readonly number[],
    @FromQuery('a') _model: Item,
    @FromQuery('a', z.int()) _schemaDemands: number,
    @FromQuery('a', z.int().default(1)) _schemaDefault: number,
    @FromQuery('a', { bind: () => 'always' }) _always: string,
    @FromBody() _bytes: Buffer,
    @FromQuery('a') _optional?: number,
  ) {}

  types(
    @FromQuery('a', b.enumOf(Status)) _enum?: Status,
    @FromQuery('a', b.enumOf(Size)) _numeric?: Size,
    @FromQuery('a', b.enumOf(Status)) _wider?: string,
    @FromQuery('a') _boolean?: boolean,
    @FromQuery('a') _branded?: UserId,
    @FromQuery('a', b.uuid()) _pattern?: UUID,
    @FromQuery('a', int()) _cents?: Cents,
    @FromQuery('a', { bind: (context) => context.text()?.length }) _custom?: number,
    @FromQuery('a', { schema: z.string().transform(Number) }) _transformed?: number,
    @FromBody(b.patchOf(Item)) _patch?: b.PatchOf<Item>,
    @FromBody(b.oneOf('kind', { item: Item, other: Properties })) _union?: Item | Properties,
    @BindWith(ItemBinder, 'a') _injected?: Item,
    @FromFile('a', b.file()) _file?: MulterFile,
  ) {}

  unknowable(
    @FromQuery('a', ParseIntPipe) _pipe: number,
    @FromQuery('a', int(), LoosePipe) _loosePipe: string,
    @FromQuery('a', int(), { pipes: [new LoosePipe()] }) _listedPipe: string,
    @FromQuery('a', { validate: [z.enum(['a'])] }) _validated: 'a',
    @FromQuery('a', loose) _options: string,
    @FromQuery('a', loose as any) _any: string,
    @FromQuery('a') _unknown: unknown,
  ) {}

  ownDecorators(
    @Page _page: number,
    @Ids _ids: number[],
    @Tags('a') _tags: string[],
    @Many(Number) _many: number[],
    @Count('a', RequiredParam) _count: number,
    @Untyped('a') _untyped: number,
    @wrapped(int(), 'a') _wrapped: number,
    @named('a') _named: number,
    @either _either?: number,
  ) {}

  generic<T extends Item>(@FromBody() _item: T, @BindWith(Item) _named: T) {}
  private hidden(@FromQuery('a') _page: number) {}
}

export abstract class Crud<Entity, Id extends string | number> {
  @BindWith(int()) id?: Id;
  @BindWith(b.list(Item)) items?: Entity[];
  find(@FromQuery('id') _id: Id, @FromBody(b.patchOf(Item)) _patch: Partial<Entity>) {}
}

export class Items extends Crud<Item, number> {
  override find(@FromRoute('id', int()) _id: number) {}
}
