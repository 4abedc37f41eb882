import { Controller, Get, Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { IsOptional, MaxLength } from 'class-validator';
import {
  BindAlias,
  BindWith,
  colonSuffixed,
  commaSeparated,
  date,
  FromQuery,
  int,
  ParamBindingModule,
  RequiredParam,
  RespondWithModelErrors,
  type Filter,
} from 'nestjs-param-binding';

// #region handler
class Search {
  @BindAlias('q') @IsOptional() @MaxLength(80) text?: string;
  @BindWith(colonSuffixed(date())) created?: Filter<Date>;
  @BindWith(commaSeparated(int())) ids?: number[];
}

@Controller('events')
class EventsController {
  @Get()
  find(@FromQuery() search: Search, @FromQuery('city', RequiredParam) city: string) {
    return { ...search, city };
  }
}
// #endregion

@Module({
  imports: [ParamBindingModule.forRoot()],
  controllers: [EventsController],
  providers: [{ provide: APP_INTERCEPTOR, useClass: RespondWithModelErrors }],
})
export class AppModule {}
