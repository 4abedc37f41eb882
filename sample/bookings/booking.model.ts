import { ApiProperty } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  ArrayNotEmpty,
  IsBoolean,
  IsEmail,
  IsInt,
  IsString,
  Max,
  MaxLength,
  Min,
} from 'class-validator';
import { BindRequired, BindWith, file, FromHeader, type BoundFile } from 'nestjs-param-binding';
import { MAX_INT } from '../database.js';

export class BookingLine {
  @ApiProperty({ example: 3 }) @IsInt() @Min(1) @Max(MAX_INT) eventId!: number;
  @ApiProperty({ example: 2 }) @IsInt() @Min(1) @Max(50) seats!: number;
}

export class Booking {
  @ApiProperty({ example: 'Harbour Choir' }) @IsString() @MaxLength(80) name!: string;
  @ApiProperty({ example: 'choir@example.com' }) @IsEmail() email!: string;
  @Type(() => BookingLine) @ArrayNotEmpty() @ArrayMaxSize(20) lines!: BookingLine[];
  @IsBoolean() newsletter: boolean = false;
}

/** A partner books for a group, and may send a poster to hang at its table. */
export class PartnerBooking extends Booking {
  @ApiProperty({ example: 'choirs' }) @FromHeader('x-tenant') @BindRequired() tenant!: string;
  @BindWith(file({ maxBytes: 500_000, mimeTypes: ['image/*'] })) poster?: BoundFile;
}
