import { IsInt, IsOptional, IsString, Length, Min } from 'class-validator';
import { BindAlias, BindWith, colonSuffixed, commaSeparated, int, type Filter } from 'nestjs-param-binding';

export class NewBook {
  @Length(1, 80) title!: string;
  @IsInt() year!: number;
  @IsString({ each: true }) tags: string[] = [];
  @IsOptional() @IsString() note?: string | null;
}

export interface Book extends NewBook {
  id: number;
  addedBy: string;
  cover?: string;
}

export class BookSearch {
  @BindAlias('q') @IsOptional() @IsString() title?: string;
  @BindWith(colonSuffixed(int(), { operators: ['gte', 'lte'] })) year?: Filter<number, 'gte' | 'lte'>;
  @BindWith(commaSeparated(String)) tags: string[] = [];
  @IsInt() @Min(1) limit: number = 20;
}
