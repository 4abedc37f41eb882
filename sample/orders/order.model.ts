import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { ArrayNotEmpty, IsBoolean, IsDate, IsInt, IsOptional, IsString, Min } from 'class-validator';
import { BindRequired, BindWith, decimal } from 'nestjs-param-binding';

export class OrderLine {
  @ApiProperty({ example: 'MUG-1' }) @IsString() sku!: string;
  @ApiProperty({ example: 2 }) @IsInt() @Min(1) quantity!: number;
  @ApiProperty({ example: '9.50' }) @BindWith(decimal()) @BindRequired() price!: string;
}

/** An order for the foyer shop. Tills send it as JSON, as a form or as XML. */
export class Order {
  @ApiProperty({ example: 'A-1001' }) @IsString() reference!: string;
  @ApiProperty({ example: '2021-04-01T14:12:56Z' }) @IsDate() placedAt!: Date;
  @ApiPropertyOptional({ example: 'Collect at the interval' }) @IsOptional() @IsString() note?: string;
  @ApiPropertyOptional() @IsBoolean() giftWrap: boolean = false;
  @ApiProperty({ type: [OrderLine] }) @Type(() => OrderLine) @ArrayNotEmpty() lines!: OrderLine[];
}
