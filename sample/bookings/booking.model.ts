import { Type } from 'class-transformer';
import { ArrayNotEmpty, IsBoolean, IsEmail, IsInt, IsString, Max, MaxLength, Min } from 'class-validator';
import { BindRequired, BindWith, file, FromFile, FromHeader, type BoundFile } from 'nestjs-param-binding';

export class BookingLine {
  @IsInt() eventId!: number;
  @IsInt() @Min(1) @Max(50) seats!: number;
}

export class Booking {
  @IsString() @MaxLength(80) name!: string;
  @IsEmail() email!: string;
  @Type(() => BookingLine) @ArrayNotEmpty() lines!: BookingLine[];
  @IsBoolean() newsletter: boolean = false;
}

/** A partner books for a group, and may send a poster to hang at its table. */
export class PartnerBooking extends Booking {
  @FromHeader('x-tenant') @BindRequired() tenant!: string;
  @FromFile() @BindWith(file({ maxBytes: 500_000, mimeTypes: ['image/*'] })) poster?: BoundFile;
}
