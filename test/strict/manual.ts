// #region import
import 'nestjs-param-binding/strict';
// #endregion
import { Controller, Get } from '@nestjs/common';
import { Transform } from 'class-transformer';
import { type BindOptions, enumOf, FromQuery, int, RequiredParam, string } from 'nestjs-param-binding';

// #region checked
@Controller('events')
export class EventsController {
  @Get()
  find(
    @FromQuery('city', RequiredParam) city: string,
    @FromQuery('page', int({ min: 1 }), { default: 1 }) page: number,
    @FromQuery('dir', enumOf(['asc', 'desc'])) dir?: 'asc' | 'desc',
  ) {
    return { city, page, dir };
  }
}
// #endregion

// #region unchecked
const asText: BindOptions = { binder: string() };

export class Link {
  @FromQuery(asText) @Transform(({ value }) => new URL(value)) target?: URL;
}
// #endregion
