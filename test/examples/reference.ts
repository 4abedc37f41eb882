import { Controller, Get, Injectable, Patch, Post, Query, UseInterceptors } from '@nestjs/common';
import { Type } from 'class-transformer';
import { ArrayNotEmpty, IsInt, IsOptional, IsString, Max, Min } from 'class-validator';
import {
  applyPatch,
  BindNever,
  BindRequired,
  BindWith,
  colonSuffixed,
  date,
  decimal,
  FromBody,
  FromHeader,
  FromQuery,
  FromRequest,
  FromRoute,
  int,
  patchOf,
  record,
  RequiredParam,
  RespondWithModelErrors,
  type ErrorFormatter,
  type Filter,
  type ParamBindingOptions,
  type ParamValidator,
  type PatchOf,
} from 'nestjs-param-binding';
import { xmlBody, XmlSchema } from 'nestjs-param-binding/xml';
import { z } from 'zod';

// #region model
class Line {
  @IsString() sku!: string;
  @IsInt() @Min(1) quantity: number = 1;
  @BindWith(decimal()) price?: string;
}

class Order {
  @FromRoute() shopId!: number;
  @FromHeader('x-tenant') @BindRequired() tenant!: string;
  @Type(() => Line) @ArrayNotEmpty() lines!: Line[];
  @BindWith(record(String)) labels?: Record<string, string>;
  @BindNever() @IsOptional() @IsInt() discount?: number;
}

@Controller('shops/:shopId/orders')
export class OrdersController {
  @Post()
  place(@FromBody() order: Order) {
    return order;
  }
}
// #endregion

// #region parameters
@Controller('events')
export class EventsController {
  @Get(':id/sales') // ?sold:gte=2021-04-01&limit=5&currency=NOK
  sales(
    @FromRoute('id') id: number,
    @FromQuery('sold', colonSuffixed(date())) sold: Filter<Date> | undefined,
    @FromQuery('size', int(), { aliases: ['limit'], default: 20 }) size: number,
    @Query('currency', RequiredParam) currency: string,
  ) {
    return { id, sold, size, currency };
  }
}
// #endregion

// #region validate
@Injectable()
class NotReserved implements ParamValidator<string> {
  readonly code = 'reserved';

  async validate(name: string) {
    return name === 'admin' ? 'That name is reserved' : undefined;
  }
}

@Controller('users')
export class UsersController {
  @Get()
  find(
    @FromQuery({ name: 'age', validate: [Min(0), Max(150)] }) age?: number,
    @FromQuery({ name: 'name', validate: [z.string().toLowerCase(), NotReserved] }) name?: string,
  ) {
    return { age, name };
  }
}
// #endregion

// #region format
const byKey: ErrorFormatter = {
  format: (errors) => ({ body: { invalid: errors.map(({ key }) => key) } }),
};

@Controller('legacy')
@UseInterceptors(new RespondWithModelErrors({ errorFormat: byKey }))
export class LegacyController {
  @Get()
  find(@FromQuery('page') page?: number) {
    return { page };
  }
}
// #endregion

// #region source
export const withClaims: ParamBindingOptions = {
  customSources: { claims: { read: (request) => (request.user as { claims?: object } | undefined)?.claims } },
};

@Controller('reports')
export class ReportsController {
  @Get()
  find(@FromRequest({ from: 'claims', name: 'level' }) level?: number) {
    return { level };
  }
}
// #endregion

// #region xml
export const withXml: ParamBindingOptions = { bodyFormats: [xmlBody()] };

const LINE_XSD = `
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="line">
    <xs:complexType><xs:attribute name="sku" use="required"/></xs:complexType>
  </xs:element>
</xs:schema>`;

class Item {
  @IsString() sku!: string;
  @IsInt() quantity: number = 1;
}

@Controller('lines')
export class LinesController {
  @Post() // <line sku="007"/>
  @XmlSchema(LINE_XSD)
  add(@FromBody() line: Item) {
    return line;
  }
}
// #endregion

// #region strict
export const strictJson: ParamBindingOptions = {
  consumes: ['application/json'],
  looseKeys: [],
  unknownKeys: 'reject',
  sources: ['route', 'query'],
};
// #endregion

// #region text
// <price currency="EUR">5.50</price>
export class Price {
  @IsString() currency!: string;
  @BindWith(decimal(), { aliases: ['#text'], required: true }) amount!: string;
}
// #endregion

// #region patch
class Product {
  @IsString() title!: string;
  @IsInt() @Min(0) stock: number = 0;
  @IsOptional() @IsString() note?: string;
}

@Controller('products')
export class ProductsController {
  private readonly stored: Product = { title: 'Mug', stock: 5, note: 'Blue' };

  @Patch(':id') // {"note":null} clears the note, and leaves the stock at 5
  update(@FromBody(patchOf(Product)) changes: PatchOf<Product>) {
    return applyPatch(Product, this.stored, changes);
  }
}
// #endregion
