import { Type } from 'class-transformer';
import { ArrayNotEmpty, IsBoolean, IsDate, IsInt, IsOptional, IsString, Min } from 'class-validator';
import { BindRequired, BindWith, decimal } from 'nestjs-param-binding';

export class OrderLine {
  @IsString() sku!: string;
  @IsInt() @Min(1) quantity!: number;
  @BindWith(decimal()) @BindRequired() price!: string;
}

/** An order for the foyer shop. Tills send it as JSON, as a form or as XML. */
export class Order {
  @IsString() reference!: string;
  @IsDate() placedAt!: Date;
  @IsOptional() @IsString() note?: string;
  @IsBoolean() giftWrap: boolean = false;
  @Type(() => OrderLine) @ArrayNotEmpty() lines!: OrderLine[];
}
