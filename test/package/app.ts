// The app that scripts/check-package.mjs builds and runs against the packed library, in each of its set-ups.
import 'reflect-metadata';
import assert from 'node:assert';
import {
  Controller,
  Get,
  Inject,
  Injectable,
  Post,
  Query,
  Scope,
  type INestApplication,
} from '@nestjs/common';
import { PartialType } from '@nestjs/mapped-types';
import { REQUEST } from '@nestjs/core';
import { Type } from 'class-transformer';
import { IsEnum, IsInt, IsOptional, Min } from 'class-validator';
import {
  BindAlias,
  BindNever,
  BindRequired,
  BindWith,
  colonSuffixed,
  commaSeparated,
  date,
  file,
  FromBody,
  FromFile,
  FromQuery,
  FromRequest,
  int,
  RequiredParam,
  RespondWithModelErrors,
  type BoundFile,
  type Filter,
} from 'nestjs-param-binding';
import { z } from 'zod';
import { Order } from './order.js';

class Search {
  @BindAlias('q') text?: string;
  @BindWith(colonSuffixed(date())) created?: Filter<Date>;
  @IsOptional() @IsEnum(Order) order?: Order;
  @IsOptional() @IsInt() limit?: number | null;
  @FromRequest() page = 1;
}

class Line {
  @IsInt() @Min(1) quantity!: number;
}

class Basket {
  @BindRequired() name!: string;
  @BindNever() @IsOptional() @IsInt() discount?: number;
  @IsOptional() @Type(() => Line) lines?: Line[];
}

class BasketPatch extends PartialType(Basket) {}

const Range = z.object({ from: z.date(), size: z.int().max(9).default(1) });

@Injectable({ scope: Scope.REQUEST })
class MethodBinder {
  constructor(@Inject(REQUEST) private readonly request: { method: string }) {}

  bind(): string {
    return this.request.method;
  }
}

@Controller()
export class ShopController {
  @Get('search')
  search(
    @FromQuery() search: Search,
    @BindWith(commaSeparated(int()), 'ids') ids: number[],
    @Query('key', RequiredParam) _key: string,
  ): object {
    return { ...search, ids };
  }

  @Get('range')
  range(@FromQuery(Range) range: z.infer<typeof Range>): object {
    return range;
  }

  @Post('documents')
  upload(
    @FromFile('document', file({ mimeTypes: ['application/pdf'], checkContent: true, storage: 'disk' }))
    document?: BoundFile,
  ): object {
    return [document?.mimetype, document?.size];
  }

  @Post('baskets')
  patch(@FromBody() patch: BasketPatch, @BindWith(MethodBinder) method: string): object {
    return { ...patch, method };
  }
}

export type Send = (path: string, type?: string, body?: string) => Promise<unknown>;

/** Starts the app, runs the main job against it, and then `more`. */
export async function check(app: INestApplication, more?: (send: Send) => Promise<void>): Promise<void> {
  await app.useGlobalInterceptors(app.get(RespondWithModelErrors)).listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const send: Send = async (path, type, body) => {
    const headers = {
      accept: 'application/json',
      connection: 'close',
      ...(type && { 'content-type': type }),
    };
    const answer = JSON.parse(
      await (await fetch(url + path, { method: type ? 'POST' : 'GET', headers, body })).text(),
    );
    return answer.errors?.map(({ key, code }: Record<string, string>) => `${key} ${code}`) ?? answer;
  };
  try {
    assert.deepStrictEqual(
      await send('/search?key=k&q=a&created:gte=2021-04-01&order=DESC&limit=5&page=2&ids=1,2'),
      {
        text: 'a',
        created: { gte: '2021-04-01T00:00:00.000Z' },
        order: 'desc',
        limit: 5,
        page: 2,
        ids: [1, 2],
      },
    );
    assert.deepStrictEqual(await send('/search?limit=1.5&ids=x'), [
      'limit invalid_value',
      'ids[0] invalid_value',
      'key required',
    ]);
    assert.deepStrictEqual(
      await send('/baskets', 'application/x-www-form-urlencoded', 'Lines[3].Quantity=2&discount=9'),
      { lines: [{ quantity: 2 }], method: 'POST' },
    );
    assert.deepStrictEqual(await send('/baskets', 'application/json', '{"lines":[{"quantity":0}]}'), [
      'lines[0].quantity min',
    ]);
    assert.deepStrictEqual(await send('/range?from=2021-04-01'), {
      from: '2021-04-01T00:00:00.000Z',
      size: 1,
    });
    assert.deepStrictEqual(await send('/range?from=x&size=10'), [
      'from invalid_value',
      'size schema_violation',
    ]);
    const part =
      '--b\r\nContent-Disposition: form-data; name="document"; filename="a"\r\n\r\n%PDF-1.7\r\n--b--';
    assert.deepStrictEqual(await send('/documents', 'multipart/form-data; boundary=b', part), [
      'application/pdf',
      8,
    ]);
    await more?.(send);
  } finally {
    await app.close();
  }
}
