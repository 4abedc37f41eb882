import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { BookingLine } from './booking.model.js';

export class Confirmation {
  @ApiProperty() id!: number;
  @ApiProperty() name!: string;
  @ApiProperty({ type: [BookingLine] }) lines!: BookingLine[];
}

export class PartnerConfirmation extends Confirmation {
  @ApiProperty() tenant!: string;
  @ApiPropertyOptional({ description: "The poster's file name." }) poster?: string;
}
