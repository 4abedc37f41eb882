import { IsDate, IsInt, IsOptional, IsString, Length, MaxLength, Min } from 'class-validator';

export class NewEvent {
  @IsString() @Length(2, 80) title!: string;
  @IsOptional() @IsString() @MaxLength(500) description?: string | null;
  @IsInt() @Min(1) categoryId!: number;
  @IsDate() startsAt!: Date;
  @IsInt() @Min(0) seatsLeft: number = 100;
}

/** `id` and `created` have no decorators, so no request can write them. */
export class Event extends NewEvent {
  id!: number;
  created!: Date;
}
