import { Controller, Get, Module } from '@nestjs/common';
import { IsInt, IsOptional, MaxLength, Min } from 'class-validator';
import { BindAlias, BindWith, commaSeparated, int, ParamBindingModule } from 'nestjs-param-binding';

class Search {
  @BindAlias('q') @IsOptional() @MaxLength(80) text?: string;
  @IsInt() @Min(1) page: number = 1;
}

@Controller('events')
class EventsController {
  @Get()
  find(@BindWith(Search) search: Search, @BindWith(commaSeparated(int()), 'ids') ids: number[]) {
    return { search, ids };
  }
}

@Module({ imports: [ParamBindingModule.forRoot()], controllers: [EventsController] })
export class AppModule {}
