import { IsInt, IsOptional, Max, MaxLength, Min } from 'class-validator';
import {
  BindAlias,
  BindWith,
  colonSuffixed,
  commaSeparated,
  date,
  int,
  type Filter,
} from 'nestjs-param-binding';

export class EventSearch {
  @BindAlias('q') @IsOptional() @MaxLength(80) text?: string;
  @BindWith(colonSuffixed(date())) created?: Filter<Date>;
  @BindWith(commaSeparated(int())) categoryIds: number[] = [];
  @IsInt() @Min(1) page: number = 1;
  @IsInt() @Min(1) @Max(100) pageSize: number = 20;
}
