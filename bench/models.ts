import 'reflect-metadata';
import { Expose, Transform, Type } from 'class-transformer';
import {
  ArrayMinSize,
  IsBoolean,
  IsDate,
  IsEmail,
  IsEnum,
  IsInt,
  IsNumber,
  IsOptional,
  IsString,
  Max,
  MaxLength,
  Min,
  ValidateNested,
} from 'class-validator';
import {
  BindAlias,
  BindWith,
  colonSuffixed,
  commaSeparated,
  date,
  int,
  type Filter,
} from 'nestjs-param-binding';

export enum Sort {
  Newest = 'newest',
  Cheapest = 'cheapest',
}

/** Written for `ValidationPipe`, and bound unchanged. */
export class FlatQuery {
  @IsOptional() @IsString() @MaxLength(80) text?: string;
  @Type(() => Number) @IsInt() @Min(1) page: number = 1;
  @Type(() => Number) @IsInt() @Min(1) @Max(100) size: number = 20;
  @IsOptional() @IsEnum(Sort) sort?: Sort;
  @IsOptional() @Type(() => Boolean) @IsBoolean() inStock?: boolean;
  @IsOptional() @Type(() => Number) @IsNumber() @Min(0) maxPrice?: number;
  @IsOptional() @Type(() => Date) @IsDate() since?: Date;
}

/** One of its properties is not sent. */
export class FilterQuery {
  @BindAlias('q') @IsOptional() @IsString() @MaxLength(80) text?: string;
  @BindWith(commaSeparated(int())) categoryIds?: number[];
  @BindWith(colonSuffixed(date())) created?: Filter<Date>;
  @BindAlias('p') @IsInt() @Min(1) page: number = 1;
  @IsOptional() @IsEnum(Sort) sort?: Sort;
}

class DateRange {
  @IsOptional() @IsDate() gte?: Date;
  @IsOptional() @IsDate() lt?: Date;
}

const toDate = (text?: string): Date | undefined => (text === undefined ? undefined : new Date(text));

/** The same query, as `ValidationPipe` needs it spelled out. */
export class FilterQueryByHand {
  @Expose({ name: 'q' }) @IsOptional() @IsString() @MaxLength(80) text?: string;
  @Transform(({ value }) => value.split(',').map(Number))
  @IsOptional()
  @IsInt({ each: true })
  categoryIds?: number[];
  @Expose()
  @Transform(({ obj }) =>
    Object.assign(new DateRange(), { gte: toDate(obj['created:gte']), lt: toDate(obj['created:lt']) }),
  )
  @ValidateNested()
  created?: DateRange;
  @Expose({ name: 'p' }) @Type(() => Number) @IsInt() @Min(1) page: number = 1;
  @IsOptional() @IsEnum(Sort) sort?: Sort;
}

export class Customer {
  @IsString() @MaxLength(80) name!: string;
  @IsEmail() email!: string;
}

export class Line {
  @IsString() @MaxLength(20) sku!: string;
  @Type(() => Number) @IsInt() @Min(1) quantity!: number;
  @Type(() => Number) @IsNumber() @Min(0) price!: number;
}

/** Written for `ValidationPipe`, and bound unchanged. */
export class Order {
  @IsString() @MaxLength(40) reference!: string;
  @Type(() => Date) @IsDate() placedAt!: Date;
  @Type(() => Customer) @ValidateNested() customer!: Customer;
  @Type(() => Line) @ValidateNested({ each: true }) @ArrayMinSize(1) lines!: Line[];
}

/** Stands for the rest of a large app. */
export function declareOtherModels(count: number): (new () => object)[] {
  return Array.from({ length: count }, () => {
    class Other {
      @IsString() @MaxLength(80) name!: string;
      @IsInt() @Min(0) rank!: number;
      @IsOptional() @IsBoolean() active?: boolean;
    }
    return Other;
  });
}
