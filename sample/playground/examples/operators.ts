import { Controller, Get } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { BindWith, colonSuffixed, date, FromQuery, int, type Filter } from 'nestjs-param-binding';

class Ranges {
  @BindWith(colonSuffixed(date())) created?: Filter<Date>;
  @BindWith(colonSuffixed(int())) seats?: Filter<number>;
}

@Controller('playground/operators')
@ApiExcludeController()
export class OperatorsController {
  @Get()
  find(@FromQuery() ranges: Ranges): Ranges {
    return ranges;
  }
}
