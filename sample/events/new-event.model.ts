import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import {
  IsDate,
  IsInt,
  IsOptional,
  Length,
  Max,
  MaxLength,
  Min,
  MinDate,
  NotContains,
} from 'class-validator';
import { MAX_INT } from '../database.js';

/** Refuses the character U+0000, which Postgres cannot store. */
export const NoNul = (): PropertyDecorator =>
  NotContains('\0', { message: '$property must not contain U+0000' });

/** It has no `id` and no `created`, so no request can write them. */
export class NewEvent {
  @ApiProperty({ example: 'Choir in the round' }) @Length(2, 80) @NoNul() title!: string;
  @ApiPropertyOptional({ example: 'Bring a cushion.' })
  @IsOptional()
  @MaxLength(500)
  @NoNul()
  description?: string;
  @IsInt() @Min(1) @Max(MAX_INT) categoryId!: number;
  @ApiProperty({ example: '2021-10-02T19:00:00Z' }) @IsDate() @MinDate(new Date(0)) startsAt!: Date;
  @IsInt() @Min(0) @Max(100_000) seatsLeft: number = 100;
}
