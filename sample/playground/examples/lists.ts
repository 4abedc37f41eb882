import { Controller, Get } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { BindWith, commaSeparated, FromQuery } from 'nestjs-param-binding';

class Stop {
  @IsString() city!: string;
}

class Tour {
  @IsInt({ each: true }) ids: number[] = [];
  @BindWith(commaSeparated(String)) tags?: string[];
  @Type(() => Stop) @IsOptional() stops?: Stop[];
}

@Controller('playground/lists')
@ApiExcludeController()
export class ListsController {
  @Get()
  find(@FromQuery() tour: Tour): Tour {
    return tour;
  }
}
