import { Controller, Post } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { ArrayNotEmpty, IsInt, IsString, Min } from 'class-validator';
import { FromBody } from 'nestjs-param-binding';

class Line {
  @IsString() sku!: string;
  @IsInt() @Min(1) quantity!: number;
}

class Delivery {
  @IsString() reference!: string;
  @Type(() => Line) @ArrayNotEmpty() lines!: Line[];
}

@Controller('playground/xml')
@ApiExcludeController()
export class XmlController {
  @Post()
  receive(@FromBody() delivery: Delivery): Delivery {
    return delivery;
  }
}
