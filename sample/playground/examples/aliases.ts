import { Controller, Get } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { IsBoolean, IsInt, IsOptional, Length, Max, Min } from 'class-validator';
import { BindAlias, FromQuery } from 'nestjs-param-binding';

class Search {
  @BindAlias('q') @Length(2, 80) text!: string;
  @BindAlias('limit') @IsInt() @Min(1) @Max(50) pageSize: number = 20;
  @IsOptional() @IsBoolean() soldOut?: boolean;
}

@Controller('playground/aliases')
@ApiExcludeController()
export class AliasesController {
  @Get()
  find(@FromQuery() search: Search): Search {
    return search;
  }
}
